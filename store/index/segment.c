#include "store/index/segment.h"

#include "base/pack.h"
#include "store/index/builder.h"
#include "store/log/record.h"

/* Merging four at a time keeps both the number of segments and the repeated work logarithmic. */
enum { MERGED_AT_ONCE = 4, MOST_AFTER_MERGE = 8192, MOST_BYTES_MERGED = 8 * 1024 * 1024 };

static struct segment segment_of(struct row row)
{
    struct unpacker in = {.rest = row.value};
    struct segment segment = {.first = key_to_number(row.key)};
    segment.count = (uint32_t)unpack_number(&in);
    segment.id = (uint32_t)unpack_number(&in);
    segment.indexed = (uint32_t)unpack_number(&in);
    return segment;
}

struct segments segments_in(struct txn *txn, struct range range, struct arena *arena)
{
    struct segments segments = {0};
    struct scan scan = scan_of(txn, TABLE_SEGMENTS, span_of(""));
    struct number_key key;
    struct row before;
    if (table_before(txn, TABLE_SEGMENTS, number_key(&key, range.first), &before))
        scan_skip_to(&scan, before.key);
    while (scan_next(&scan) && key_to_number(scan.row.key) < range.end) {
        struct segment segment = segment_of(scan.row);
        if (segment.count > MOST_IN_SEGMENT)
            txn_damaged(txn, "segment", segment.first);
        else if (segment.first + segment.count > range.first) {
            segments.items = arena_extend(arena, segments.items, segments.count, sizeof segment);
            segments.items[segments.count++] = segment;
        }
    }
    return segments;
}

void segment_rows_add(struct segment_rows *rows, enum table table, struct span key,
                      struct span value)
{
    rows->items = arena_extend(&rows->arena, rows->items, rows->count, sizeof *rows->items);
    rows->items[rows->count++] =
        (struct built_row){table, arena_span(&rows->arena, key), arena_span(&rows->arena, value)};
}

void segment_rows_free(struct segment_rows *rows)
{
    arena_free(&rows->arena);
    *rows = (struct segment_rows){0};
}

void segment_write(struct txn *txn, struct range range, const struct segment_rows *rows)
{
    struct arena arena = {0};
    struct buffer bytes = {0};
    struct number_key key;
    struct segments old = segments_in(txn, range, &arena);
    for (size_t i = 0; i < old.count; i++) {
        table_delete(txn, TABLE_SEGMENTS, number_key(&key, old.items[i].first));
        table_delete_all(txn, TABLE_POSTINGS, number_key(&key, old.items[i].id));
        table_delete_all(txn, TABLE_COLUMNS, number_key(&key, old.items[i].id));
    }
    uint32_t id = (uint32_t)meta_next_number(txn, "segments");
    for (size_t i = 0; i < rows->count; i++) {
        bytes.length = 0;
        pack_fixed(&bytes, id, sizeof id);
        buffer_add_span(&bytes, rows->items[i].key);
        table_append(txn, rows->items[i].table, buffer_span(&bytes), rows->items[i].value);
    }
    bytes.length = 0;
    pack_number(&bytes, range.end - range.first);
    pack_number(&bytes, id);
    pack_number(&bytes, rows->indexed);
    table_put(txn, TABLE_SEGMENTS, number_key(&key, range.first), buffer_span(&bytes));
    buffer_free(&bytes);
    arena_free(&arena);
}

void segment_rebuild(struct txn *txn, struct range range, struct segment_rows *rows)
{
    struct builder *builder = builder_new();
    struct bitset current = current_numbers(txn, CURRENT_ALL, range);
    struct record record = {0};
    for (uint32_t number = range.first; bitset_next(current, &number); number++) {
        if (record_read(txn, number, &record))
            builder_add(builder, number - range.first, &record.version,
                        record_tuples(txn, &record));
        else
            txn_damaged(txn, "version", number);
    }
    builder_finish(builder, rows);
    builder_free(builder);
    record_free(&record);
    bitset_free(&current);
}

static bool covers_exactly(struct segments segments, struct range range)
{
    if (!segments.count)
        return false;
    const struct segment *last = &segments.items[segments.count - 1];
    return segments.items[0].first == range.first && last->first + last->count == range.end;
}

enum status segments_rewrite(struct store *store, struct range range, struct error *err)
{
    struct arena arena = {0};
    struct segment_rows rows = {0};
    struct txn *txn = txn_read(store);
    struct segments before = segments_in(txn, range, &arena);
    bool is_whole = covers_exactly(before, range);
    if (is_whole)
        segment_rebuild(txn, range, &rows);
    enum status status = txn_end(txn, err);
    if (status == STATUS_OK && is_whole) {
        txn = txn_write(store);
        struct segments now = segments_in(txn, range, &arena);
        if (now.count == before.count &&
            memcmp(now.items, before.items, now.count * sizeof *now.items) == 0)
            segment_write(txn, range, &rows);
        status = txn_commit(txn, err);
    }
    segment_rows_free(&rows);
    arena_free(&arena);
    return status;
}

static size_t bytes_of(struct txn *txn, const struct segment *segment)
{
    struct number_key key;
    size_t bytes = 0;
    for (struct scan scan = scan_of(txn, TABLE_POSTINGS, number_key(&key, segment->id));
         scan_next(&scan);)
        bytes += scan.row.value.length;
    return bytes;
}

/* The longest run at the end whose first segment is small beside the rest; empty if none is. */
static struct range worth_merging(struct txn *txn)
{
    struct arena arena = {0};
    uint32_t end = log_end(txn);
    uint32_t lowest = end > MOST_AFTER_MERGE ? end - MOST_AFTER_MERGE : 0;
    struct segments tail = segments_in(txn, (struct range){lowest, end}, &arena);
    struct range chosen = {end, end};
    size_t bytes = 0;
    for (size_t i = tail.count; i-- && tail.items[i].first >= lowest;) {
        const struct segment *segment = &tail.items[i];
        bytes += bytes_of(txn, segment);
        if (bytes > MOST_BYTES_MERGED)
            break;
        if (tail.count - i >= MERGED_AT_ONCE &&
            segment->count * MERGED_AT_ONCE <= end - segment->first)
            chosen.first = segment->first;
    }
    arena_free(&arena);
    return chosen;
}

enum status segments_merge(struct store *store, struct error *err)
{
    struct txn *txn = txn_read(store);
    struct range range = worth_merging(txn);
    enum status status = txn_end(txn, err);
    return status == STATUS_OK && range.first < range.end ? segments_rewrite(store, range, err)
                                                          : status;
}
