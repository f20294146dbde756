/* The data files of the source folders, compiled into the binary by scripts/embed. */
#pragma once

#include "base/span.h"

struct embedded_file {
    const char *path;    /* from the top of the source tree */
    struct span content; /* a NUL follows it */
};

/* In the order of their paths, ended by a NULL path. */
extern const struct embedded_file embedded_files[];

static inline const struct embedded_file *embedded_find(const char *path)
{
    const struct embedded_file *file = embedded_files;
    while (file->path && !text_equal(file->path, path))
        file++;
    return file->path ? file : NULL;
}
