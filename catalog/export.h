/* Records as a stream of JSON lines, from one snapshot. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/view.h"

enum export_format { EXPORT_JSONL };

struct export_request {
    enum export_format format;
    const char *source; /* NULL for all */
    int64_t since;      /* 0 for all */
    bool has_deleted;
    struct progress *progress;
    const struct stop *stop;
    enum status (*write)(void *context, struct span bytes, struct error *err);
    void *context;
};

enum status export_records(struct view *view, const struct export_request *request,
                           struct error *err);
