/* Frees the old versions that `keep_versions` does not keep, and the postings of all old versions.
 * Each step is a short transaction, so the work runs beside others and can stop anywhere. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/view.h"

struct compaction {
    bool shrinks; /* also writes the file afresh; the home must be open as STORE_EXCLUSIVE */
    struct progress *progress;
    const struct stop *stop;
    size_t versions_freed, segments_rewritten; /* results */
};

enum status compact(struct home *home, struct compaction *job, struct error *err);

/* Whether a day has passed since the last compaction, or else since the first commit. */
bool compact_is_due(struct home *home);

/* A purged record's text may also lie in its source's dictionaries and saved unreadable page. This
 * removes the page, and leaves the next shrinking a note to replace the dictionaries. */
void compact_note_purge(struct view *view, const char *source);
