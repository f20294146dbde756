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

/* By its source's setting. Taking a source out of the configuration publishes nothing. */
bool should_be_held(const struct config *config, const struct version *version);

/* The specs that lie within its source. They may be the version's own text. */
const char *sets_without_virtual(const struct version *version, struct arena *arena);

/* Settles whether a new version is public. One that harvesters will see as a deletion keeps the
 * virtual sets that they last saw it in. `previous` may be NULL. */
void successor_settle(struct view *view, struct version *version, const struct version *previous,
                      struct arena *arena);

/* The tombstone of a live record, which keeps its format and its sets. */
struct entry tombstone_of(struct view *view, const struct version *previous, struct arena *arena);
