/* Files into a source, by the same path as a harvest. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/home.h"
#include "catalog/sources/summary.h"

struct import_request {
    const char *source;   /* NULL: the records of an export go into the sources they came from */
    const char *encoding; /* of tables; may be NULL */
    const char *prefix;   /* a wish, for a format with no definition; may be NULL */
    struct texts paths;   /* files, folders or "-" */
    struct progress *progress;
    const struct stop *stop;
    /* Gets the outcome for each source, also on failure. */
    void (*report)(void *context, const struct summary *summary);
    void *context;
};

/* Reads the files in order, and those of a folder by name. It stops at a broken file, and keeps
 * what came before the fault. */
enum status import_files(struct home *home, const struct import_request *request,
                         struct error *err);
