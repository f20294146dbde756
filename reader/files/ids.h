/* Ids for the records of one file that come without a header. */
#pragma once

#include "base/keyset.h"
#include "reader/files/file.h"

/* Ready once `file` is set and the rest is zero. */
struct file_ids {
    const struct file_reading *file;
    struct keyset ids;  /* their hashes */
    uint64_t *contents; /* the hash of the first record under each */
    size_t capacity;
    size_t clash_count;
    struct arena arena;
};

/* Passes a fragment on under its own id, or else under the hash of its content. */
enum status file_ids_take(struct file_ids *ids, const struct xml_fragment *fragment, size_t line,
                          struct error *err);
enum status file_ids_reject(struct file_ids *ids, size_t line, const char *reason, struct span raw,
                            struct error *err);
void file_ids_finish(struct file_ids *ids);
