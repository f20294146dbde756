#include "reader/files/ids.h"

#include "base/log.h"
#include "base/memory.h"

#include <inttypes.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MOST_CLASHES_NAMED = 10 };

static enum status pass_on(struct file_ids *ids, struct incoming record, struct error *err)
{
    record.datestamp = record.provenance = span_of("");
    enum status status = ids->file->sink.take(ids->file->sink.context, &record, err);
    arena_reset(&ids->arena);
    return status;
}

/* The suffix comes from the content, so that it is the same in every import. */
static struct span distinct_id(struct file_ids *ids, struct span id, uint64_t content, size_t line)
{
    XXH128_hash_t key = XXH3_128bits(id.data, id.length);
    size_t count = ids->ids.count;
    size_t number = keyset_add(&ids->ids, (struct span){(const char *)&key, sizeof key});
    ids->contents = array_reserve(ids->contents, &ids->capacity, count + 1, sizeof content);
    if (number == count)
        ids->contents[number] = content;
    if (ids->contents[number] == content)
        return id;
    const char *other = arena_printf(&ids->arena, "%.*s~%016" PRIx64, SPAN_ARGS(id), content);
    if (ids->clash_count++ < MOST_CLASHES_NAMED)
        log_event(LOG_WARNING, "repeated_id", ids->file->source,
                  "%s: line %zu: an earlier record has the id '%.*s' too; this one is kept as '%s'",
                  ids->file->name, line, SPAN_ARGS(id), other);
    return span_of(other);
}

enum status file_ids_take(struct file_ids *ids, const struct xml_fragment *fragment, size_t line,
                          struct error *err)
{
    XXH128_hash_t hash = XXH3_128bits(fragment->xml.data, fragment->xml.length);
    struct span id = format_record_id(metamodel_format_of(ids->file->metamodel, fragment), fragment,
                                      &ids->arena);
    id = id.length ? distinct_id(ids, id, hash.high64, line)
                   : span_of(arena_printf(&ids->arena, "%016" PRIx64 "%016" PRIx64, hash.high64,
                                          hash.low64));
    return pass_on(ids, (struct incoming){.id = id, .fragment = fragment, .raw = span_of("")}, err);
}

enum status file_ids_reject(struct file_ids *ids, size_t line, const char *reason, struct span raw,
                            struct error *err)
{
    const char *place = arena_printf(&ids->arena, "%s: line %zu", ids->file->name, line);
    return pass_on(ids, (struct incoming){.id = span_of(place), .rejection = reason, .raw = raw},
                   err);
}

void file_ids_finish(struct file_ids *ids)
{
    if (ids->clash_count > MOST_CLASHES_NAMED)
        log_event(LOG_WARNING, "repeated_id", ids->file->source,
                  "%s: %zu records in all were given a suffix, as their ids were taken",
                  ids->file->name, ids->clash_count);
    keyset_free(&ids->ids);
    free(ids->contents);
    arena_free(&ids->arena);
}
