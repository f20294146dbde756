/* What a record's next version takes over from the one before. */
#pragma once

#include "catalog/view.h"
#include "store/batch.h"

/* The flags that belong to the record, not to one version of it. */
enum {
    LASTING_FLAGS = VERSION_ORIGINAL_ID | VERSION_UNPUBLISHED | VERSION_HELD | VERSION_WAS_PUBLIC |
                    VERSION_CURATED
};

/* An entry with no content yet. Its texts live in the arena. */
struct entry successor_of(struct view *view, const struct version *previous, struct arena *arena);

/* The same for a record that has not changed, but is served otherwise. */
struct entry touch_of(struct view *view, const struct version *previous, struct arena *arena);

/* With the virtual ones, for a version that harvesters will see as a deletion. */
const char *sets_as_last_served(struct view *view, const struct version *previous,
                                struct arena *arena);

/* The tombstone of a live record, which keeps its format and its sets. */
struct entry tombstone_of(struct view *view, const struct version *previous, struct arena *arena);
