/* Records as a stream of JSON lines, XML or CSV, from one snapshot. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/view.h"

enum export_format { EXPORT_JSONL, EXPORT_XML, EXPORT_CSV };

struct export_request {
    enum export_format format;
    const char *source;          /* NULL for all */
    int64_t since;               /* 0 for all */
    const char *prefix;          /* NULL for each record as it is stored */
    const struct bitset *chosen; /* NULL for all; else of the size log_end() */
    bool has_deleted;
    bool has_unpublished; /* without it, one that was once public counts as deleted */
    struct progress *progress;
    const struct stop *stop;
    enum status (*write)(void *context, struct span bytes, struct error *err);
    void *context;
};

enum status export_records(struct view *view, const struct export_request *request,
                           struct error *err);
