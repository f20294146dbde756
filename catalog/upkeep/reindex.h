/* Shreds records again whose definition, vocabulary or transform has changed. Each record carries
 * the fingerprint of what shaped it, so the work can stop anywhere and go on later. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/view.h"

struct reindexing {
    bool takes_all; /* also records that seem up to date */
    bool waits; /* for another process that is reindexing; else it leaves the work to that one */
    struct progress *progress;
    const struct stop *stop;
    size_t shredded, changed; /* results; the latter got new datestamps */
};

enum status reindex(struct home *home, struct reindexing *reindexing, struct error *err);

/* How many records await it. */
size_t reindex_backlog(struct view *view);
