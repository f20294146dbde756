#include "catalog/write/successor.h"

struct entry successor_of(struct view *view, const struct version *previous, struct arena *arena)
{
    struct entry entry = {
        .version = *previous,
        .key = record_key_of(view->home->store, previous->source, span_of(previous->original_id)),
    };
    entry.version.previous = previous->number;
    entry.version.version++;
    entry.version.flags &= LASTING_FLAGS;
    entry.version.author = entry.version.reason = NULL;
    version_keep(&entry.version, arena);
    return entry;
}

struct entry touch_of(struct view *view, const struct version *previous, struct arena *arena)
{
    struct entry entry = successor_of(view, previous, arena);
    entry.version.version = previous->version;
    entry.version.flags = previous->flags | VERSION_TOUCH;
    return entry;
}

struct entry tombstone_of(struct view *view, const struct version *previous, struct arena *arena)
{
    struct entry entry = successor_of(view, previous, arena);
    entry.version.flags |= VERSION_DELETED;
    entry.version.hash = (struct content_hash){0};
    entry.version.origin.earlier = "";
    return entry;
}
