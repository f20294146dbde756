#include "store/reclaim.h"

#include "base/memory.h"
#include "base/pack.h"
#include "store/index/segment.h"
#include "store/log/compression.h"

enum {
    MOST_BYTES_JOINED = 8 * 1024 * 1024, /* of compressed fragments; bounds indexing's memory */
    MOST_RECOMPRESSED = 4096,
    MOST_BYTES_RECOMPRESSED = 32 * 1024 * 1024,
    FEWEST_SAMPLES_TO_RENEW = FEWEST_DICTIONARY_SAMPLES / 4,
};

static enum status stopped(struct error *err)
{
    return error_set(err, STATUS_INTERRUPTED, "stopped on request; run this again to complete it");
}

void version_erase(struct txn *txn, uint32_t number)
{
    struct number_key key;
    table_delete(txn, TABLE_VERSIONS, number_key(&key, number));
    table_delete(txn, TABLE_FRAGMENTS, number_key(&key, number));
    table_delete(txn, TABLE_TUPLES, number_key(&key, number));
    table_delete(txn, TABLE_ORIGINALS, number_key(&key, number));
}

/* Neighbouring segments, and what is current in them. */
struct stretch {
    struct range range;
    size_t segment_count, bytes;
    bool is_stale, is_sparse;
};

static struct stretch stretch_of(struct txn *txn, const struct segment *segment,
                                 struct bitset current)
{
    struct stretch stretch = {{segment->first, segment->first + segment->count},
                              .segment_count = 1};
    size_t count = 0;
    for (uint32_t number = segment->first; bitset_next_below(current, &number, stretch.range.end);
         number++) {
        struct number_key key;
        struct span stored;
        table_get(txn, TABLE_FRAGMENTS, number_key(&key, number), &stored);
        stretch.bytes += stored.length;
        count++;
    }
    stretch.is_stale = count < segment->indexed;
    stretch.is_sparse = 2 * count < segment->count;
    return stretch;
}

/* The segment that holds `first`, with the neighbours that it should be joined to. */
static struct stretch next_stretch(struct txn *txn, uint32_t first)
{
    struct arena arena = {0};
    struct range ahead = {first, first + MOST_IN_SEGMENT};
    struct segments segments = segments_in(txn, ahead, &arena);
    struct bitset current = current_numbers(txn, CURRENT_ALL, whole_log);
    struct stretch stretch = {.range = ahead};
    if (segments.count)
        stretch = stretch_of(txn, segments.items, current);
    for (size_t i = 1; stretch.is_sparse && i < segments.count; i++) {
        struct stretch next = stretch_of(txn, &segments.items[i], current);
        if (!next.is_sparse || next.range.end - stretch.range.first > MOST_IN_SEGMENT ||
            stretch.bytes + next.bytes > MOST_BYTES_JOINED)
            break;
        stretch.range.end = next.range.end;
        stretch.bytes += next.bytes;
        stretch.segment_count++;
    }
    bitset_free(&current);
    arena_free(&arena);
    return stretch;
}

enum status segments_compact(struct store *store, const struct stop *stop, size_t *count,
                             struct error *err)
{
    for (uint32_t next = 1, end = UINT32_MAX; next < end;) {
        if (stop_requested(stop))
            return stopped(err);
        struct txn *txn = txn_read(store);
        end = (uint32_t)size_min(end, log_end(txn));
        struct stretch stretch = next_stretch(txn, next);
        enum status status = txn_end(txn, err);
        if (status == STATUS_OK && (stretch.is_stale || stretch.segment_count > 1)) {
            status = segments_rewrite(store, stretch.range, err);
            *count += stretch.segment_count;
        }
        if (status != STATUS_OK)
            return status;
        next = stretch.range.end;
    }
    return STATUS_OK;
}

void dictionaries_retire(struct txn *txn, const char *source)
{
    struct buffer names = {0};
    buffer_printf(&names, DICTIONARY_NAME "%s/", source);
    table_delete_all(txn, TABLE_META, buffer_span(&names));
    buffer_free(&names);
}

static bool is_retired(struct txn *txn, uint32_t id)
{
    for (struct scan scan = scan_of(txn, TABLE_META, span_of(DICTIONARY_NAME)); scan_next(&scan);) {
        if (key_to_number(scan.row.value) == id)
            return false;
    }
    return true;
}

/* Fragments that share a dictionary, and so a source. */
struct expanded {
    uint32_t numbers[MOST_RECOMPRESSED];
    struct span xml[MOST_RECOMPRESSED], samples[MOST_RECOMPRESSED];
    size_t count, sample_count;
    const char *source, *prefix;
};

static void expand_some(struct txn *txn, uint32_t id, uint32_t first, struct expanded *found,
                        struct arena *arena)
{
    struct scan scan = scan_of(txn, TABLE_FRAGMENTS, span_of(""));
    struct number_key key;
    struct buffer xml = {0};
    scan_skip_to(&scan, number_key(&key, first));
    for (size_t bytes = 0;
         found->count < MOST_RECOMPRESSED && bytes < MOST_BYTES_RECOMPRESSED && scan_next(&scan);) {
        uint32_t number = key_to_number(scan.row.key);
        struct version version;
        if (unpack_number(&(struct unpacker){.rest = scan.row.value}) != id)
            continue;
        xml.length = 0;
        if (!fragment_expand(txn, scan.row.value, &xml) || !version_read(txn, number, &version)) {
            txn_damaged(txn, "fragment", number);
            break;
        }
        if (!found->count) {
            found->source = arena_strdup(arena, version.source);
            found->prefix = arena_strdup(arena, version.prefix);
        }
        found->numbers[found->count] = number;
        found->xml[found->count] = arena_span(arena, buffer_span(&xml));
        if (!version_is(&version, VERSION_CURATED))
            found->samples[found->sample_count++] = found->xml[found->count];
        found->count++;
        bytes += xml.length;
    }
    buffer_free(&xml);
}

/* Moves *next on. Once no fragment uses the dictionary, erases it and sets *next to 0. */
static enum status recompress_some(struct store *store, uint32_t id, uint32_t *next,
                                   struct error *err)
{
    struct arena arena = {0};
    struct number_key key;
    struct expanded *found = arena_zeroed(&arena, 1, sizeof *found);
    struct txn *txn = txn_read(store);
    expand_some(txn, id, *next, found, &arena);
    struct dictionary *fresh =
        found->count ? dictionary_find(txn, found->source, found->prefix) : NULL;
    enum status status = txn_end(txn, err);
    if (status == STATUS_OK) {
        if (!fresh && found->sample_count >= FEWEST_SAMPLES_TO_RENEW)
            fresh = dictionary_train(store, found->source, found->prefix, found->samples,
                                     found->sample_count);
        txn = txn_write(store);
        for (size_t i = 0; i < found->count; i++)
            table_put(txn, TABLE_FRAGMENTS, number_key(&key, found->numbers[i]),
                      fragment_compress(fresh, found->xml[i], &arena));
        if (!found->count)
            table_delete(txn, TABLE_DICTIONARIES, number_key(&key, id));
        status = txn_commit(txn, err);
    }
    *next = found->count ? found->numbers[found->count - 1] + 1 : 0;
    arena_free(&arena);
    return status;
}

/* 0 if there is none. */
static uint32_t first_retired(struct txn *txn)
{
    for (struct scan scan = scan_of(txn, TABLE_DICTIONARIES, span_of("")); scan_next(&scan);) {
        if (is_retired(txn, key_to_number(scan.row.key)))
            return key_to_number(scan.row.key);
    }
    return 0;
}

enum status dictionaries_replace_retired(struct store *store, const struct stop *stop,
                                         struct error *err)
{
    enum status status = STATUS_OK;
    for (uint32_t id = 1; status == STATUS_OK && id;) {
        struct txn *txn = txn_read(store);
        id = first_retired(txn);
        status = txn_end(txn, err);
        for (uint32_t next = 1; status == STATUS_OK && id && next;)
            status = stop_requested(stop) ? stopped(err) : recompress_some(store, id, &next, err);
    }
    return status;
}
