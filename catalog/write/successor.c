#include "catalog/write/successor.h"

#include "catalog/ids.h"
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

bool should_be_held(const struct config *config, const struct version *version)
{
    const struct source_config *source = config_source(config, version->source);
    return source ? !source->published : version_is(version, VERSION_HELD);
}

static void add_sets(struct buffer *out, struct span sets, const char *source, bool are_virtual)
{
    for (struct span spec; span_split(&sets, ' ', &spec);) {
        if (set_is_within(spec, span_of(source)) != are_virtual)
            buffer_printf(out, "%s%.*s", out->length ? " " : "", SPAN_ARGS(spec));
    }
}

static const char *join_sets(const struct version *version, struct span virtual_from,
                             struct arena *arena)
{
    struct buffer sets = {0};
    add_sets(&sets, span_of(version->sets), version->source, false);
    add_sets(&sets, virtual_from, version->source, true);
    sets_tidy(&sets);
    const char *kept = arena_text(arena, buffer_span(&sets));
    buffer_free(&sets);
    return kept;
}

const char *sets_without_virtual(const struct version *version, struct arena *arena)
{
    for (struct span rest = span_of(version->sets), spec; span_split(&rest, ' ', &spec);) {
        if (!set_is_within(spec, span_of(version->source)))
            return join_sets(version, span_of(""), arena);
    }
    return version->sets;
}

void successor_settle(struct view *view, struct version *version, const struct version *previous,
                      struct arena *arena)
{
    struct record record = {0};
    version->flags = (version->flags & ~(unsigned)VERSION_HELD) |
                     (should_be_held(view->config, version) ? VERSION_HELD : 0U);
    if (version_is_public(version)) {
        version->flags |= VERSION_WAS_PUBLIC;
        version->sets = sets_without_virtual(version, arena);
    } else if (previous && view->config->sets.count &&
               record_read(view->txn, previous->number, &record)) {
        version->sets = join_sets(version, sets_of_record(view, &record), arena);
    }
    record_free(&record);
}

struct entry tombstone_of(struct view *view, const struct version *previous, struct arena *arena)
{
    struct entry entry = successor_of(view, previous, arena);
    entry.version.flags |= VERSION_DELETED;
    successor_settle(view, &entry.version, previous, arena);
    entry.version.hash = (struct content_hash){0};
    entry.version.origin.earlier = "";
    return entry;
}
