/* A file or standard input, perhaps gzipped, whose start can be looked at before it is read. */
#pragma once

#include "base/buffer.h"
#include "base/progress.h"
#include "base/stop.h"
#include "base/xml/scan.h"

struct stream {
    struct buffer head; /* the bytes that stream_peek() has loaded */
    bool is_whole;      /* there are no others */
    size_t head_read;
    struct gzFile_s *file;
    int64_t counted; /* in `progress` */
    struct progress *progress;
    const struct stop *stop;
    const char *encoding; /* of text that does not tell its own; NULL for UTF-8 */
};

/* The path "-" stands for standard input. Bytes of the file count as done in `progress`. */
enum status stream_open(struct stream *stream, const char *path, struct progress *progress,
                        const struct stop *stop, struct error *err);
void stream_close(struct stream *stream);

/* Loads into `head` until it has `size` bytes, or all. */
enum status stream_peek(struct stream *stream, size_t size, struct error *err);

/* Reads from the very start. */
struct xml_input stream_input(struct stream *stream);
