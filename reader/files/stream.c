#include "reader/files/stream.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

enum { STEP = 128 * 1024 };

enum status stream_open(struct stream *stream, const char *path, struct progress *progress,
                        const struct stop *stop, struct error *err)
{
    *stream = (struct stream){.progress = progress, .stop = stop};
    int file = text_equal(path, "-") ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return error_set(err, STATUS_FAILED, "%s; check the path", strerror(errno));
    stream->file = must_have(gzdopen(file, "rb"));
    gzbuffer(stream->file, STEP);
    return STATUS_OK;
}

void stream_close(struct stream *stream)
{
    if (stream->file)
        gzclose(stream->file);
    buffer_free(&stream->head);
}

static ssize_t read_file(struct stream *stream, char *out, size_t size, struct error *err)
{
    int count = stop_requested(stream->stop)
                    ? -1
                    : gzread(stream->file, out, (unsigned)size_min(size, STEP));
    int code = Z_OK;
    gzerror(stream->file, &code);
    if (stop_requested(stream->stop) || (count <= 0 && code != Z_OK)) {
        error_set(err, STATUS_FAILED, "%s",
                  stop_requested(stream->stop) ? "stopped on request"
                  : code == Z_ERRNO
                      ? strerror(errno)
                      : "the gzip data is damaged or cut short; fetch the file again");
        return -1;
    }
    if (!count || (size_t)gztell(stream->file) % STEP < (size_t)count) {
        int64_t offset = gzoffset(stream->file);
        stream->progress->done += offset > stream->counted ? offset - stream->counted : 0;
        stream->counted = offset;
    }
    return count;
}

enum status stream_peek(struct stream *stream, size_t size, struct error *err)
{
    while (stream->head.length < size && !stream->is_whole) {
        ssize_t count = read_file(stream, buffer_reserve(&stream->head, STEP), STEP, err);
        if (count < 0)
            return STATUS_FAILED;
        stream->head.length += (size_t)count;
        stream->is_whole = count == 0;
    }
    return STATUS_OK;
}

static ssize_t read_stream(void *context, char *out, size_t size, struct error *err)
{
    struct stream *stream = context;
    if (stream->head_read == stream->head.length)
        return stream->is_whole ? 0 : read_file(stream, out, size, err);
    size = size_min(size, stream->head.length - stream->head_read);
    memcpy(out, stream->head.data + stream->head_read, size);
    stream->head_read += size;
    return (ssize_t)size;
}

struct xml_input stream_input(struct stream *stream)
{
    return (struct xml_input){read_stream, stream};
}
