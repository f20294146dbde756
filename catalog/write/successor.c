#include "catalog/write/successor.h"

#include "catalog/sets.h"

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

const char *sets_as_last_served(struct view *view, const struct version *previous,
                                struct arena *arena)
{
    struct record record = {0};
    bool may_have_virtual = view->config->sets.count && version_is_public(previous) &&
                            record_read(view->txn, previous->number, &record);
    const char *sets = arena_text(arena, may_have_virtual ? sets_of_record(view, &record)
                                                          : span_of(previous->sets));
    record_free(&record);
    return sets;
}

struct entry tombstone_of(struct view *view, const struct version *previous, struct arena *arena)
{
    struct entry entry = successor_of(view, previous, arena);
    entry.version.flags |= VERSION_DELETED;
    entry.version.sets = sets_as_last_served(view, previous, arena);
    entry.version.hash = (struct content_hash){0};
    entry.version.origin.earlier = "";
    return entry;
}
