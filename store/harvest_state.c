#include "store/harvest_state.h"

#include "base/memory.h"
#include "base/pack.h"

cJSON *source_state(struct txn *txn, const char *source)
{
    return table_get_json(txn, TABLE_SOURCES, span_of(source));
}

void source_set_state(struct txn *txn, const char *source, const cJSON *state)
{
    table_put_json(txn, TABLE_SOURCES, span_of(source), state);
}

static struct span key_within(struct buffer *key, const char *source, struct span rest)
{
    key->length = 0;
    pack_text(key, source);
    buffer_add_span(key, rest);
    return buffer_span(key);
}

static struct span next_key(struct txn *txn, struct buffer *key, const char *source,
                            const char *counter)
{
    key_within(key, source, span_of(""));
    pack_fixed(key, meta_next_number(txn, counter), sizeof(uint64_t));
    return buffer_span(key);
}

static size_t count_within(struct txn *txn, enum table table, const char *source)
{
    size_t count = 0;
    for (struct scan scan = scan_of(txn, table, name_key(source)); scan_next(&scan);)
        count++;
    return count;
}

void seen_add(struct txn *txn, const char *source, const uint32_t *numbers, size_t count)
{
    if (!count)
        return;
    struct buffer key = {0};
    struct buffer packed = {0};
    for (size_t i = 0; i < count; i++)
        pack_number(&packed, numbers[i]);
    table_put(txn, TABLE_SEEN, next_key(txn, &key, source, "seen"), buffer_span(&packed));
    buffer_free(&packed);
    buffer_free(&key);
}

struct bitset seen_numbers(struct txn *txn, const char *source)
{
    struct bitset numbers = bitset_new(log_end(txn));
    for (struct scan scan = scan_of(txn, TABLE_SEEN, name_key(source)); scan_next(&scan);) {
        for (struct unpacker in = {.rest = scan.row.value}; in.rest.length;)
            bitset_add(numbers, unpack_number(&in));
    }
    return numbers;
}

void seen_clear(struct txn *txn, const char *source)
{
    table_delete_all(txn, TABLE_SEEN, name_key(source));
}

struct ordered_rejection {
    uint64_t order;
    struct rejection rejection;
    struct record_key key;
};

static int compare_order(const void *a, const void *b)
{
    const struct ordered_rejection *left = a;
    const struct ordered_rejection *right = b;
    return (left->order > right->order) - (left->order < right->order);
}

/* The rejections borrow from the transaction. */
static size_t read_rejections(struct txn *txn, const char *source, struct arena *arena,
                              struct ordered_rejection **found)
{
    size_t count = 0;
    *found = NULL;
    for (struct scan scan = scan_of(txn, TABLE_REJECTED, source ? name_key(source) : span_of(""));
         scan_next(&scan);) {
        *found = arena_extend(arena, *found, count, sizeof **found);
        struct ordered_rejection *entry = &(*found)[count++];
        struct unpacker key = {.rest = scan.row.key};
        struct unpacker in = {.rest = scan.row.value};
        entry->rejection.source = arena_strdup(arena, unpack_text(&key));
        memcpy(entry->key.bytes, key.rest.data, size_min(key.rest.length, sizeof entry->key.bytes));
        entry->order = unpack_number(&in);
        entry->rejection.moment = (int64_t)unpack_number(&in);
        entry->rejection.original_id = unpack_text(&in);
        entry->rejection.reason = unpack_text(&in);
        entry->rejection.raw = in.rest;
    }
    if (count)
        qsort(*found, count, sizeof **found, compare_order);
    return count;
}

void rejections_add(struct txn *txn, const struct rejection *rejections, size_t count)
{
    if (!count)
        return;
    struct buffer key = {0};
    struct buffer value = {0};
    const char *source = rejections->source;
    for (size_t i = count - size_min(count, MOST_REJECTED_KEPT); i < count; i++) {
        const struct rejection *rejection = &rejections[i];
        struct span name =
            *rejection->original_id ? span_of(rejection->original_id) : rejection->raw;
        struct record_key record = record_key_of(txn_store(txn), source, name);
        value.length = 0;
        pack_number(&value, meta_next_number(txn, "rejections"));
        pack_number(&value, (uint64_t)rejection->moment);
        pack_text(&value, rejection->original_id);
        pack_text(&value, rejection->reason);
        buffer_add_bytes(&value, rejection->raw.data,
                         size_min(rejection->raw.length, MOST_REJECTED_BYTES));
        table_put(txn, TABLE_REJECTED, key_within(&key, source, record_key_span(&record)),
                  buffer_span(&value));
    }
    struct arena arena = {0};
    struct ordered_rejection *kept;
    size_t kept_count = read_rejections(txn, source, &arena, &kept);
    for (size_t i = 0; i + MOST_REJECTED_KEPT < kept_count; i++)
        rejection_remove(txn, source, kept[i].key);
    arena_free(&arena);
    buffer_free(&value);
    buffer_free(&key);
}

void rejection_remove(struct txn *txn, const char *source, struct record_key record)
{
    struct buffer key = {0};
    table_delete(txn, TABLE_REJECTED, key_within(&key, source, record_key_span(&record)));
    buffer_free(&key);
}

size_t rejection_count(struct txn *txn, const char *source)
{
    return count_within(txn, TABLE_REJECTED, source);
}

size_t rejections_of(struct txn *txn, const char *source, struct arena *arena,
                     struct rejection **rejections)
{
    struct ordered_rejection *found;
    size_t count = read_rejections(txn, source, arena, &found);
    *rejections = arena_zeroed(arena, count, sizeof **rejections);
    for (size_t i = 0; i < count; i++)
        (*rejections)[i] = found[i].rejection;
    return count;
}

void run_add(struct txn *txn, const char *source, const cJSON *run)
{
    struct buffer key = {0};
    table_put_json(txn, TABLE_RUNS, next_key(txn, &key, source, "runs"), run);
    buffer_free(&key);
    size_t count = count_within(txn, TABLE_RUNS, source);
    for (struct scan scan = scan_of(txn, TABLE_RUNS, name_key(source));
         count-- > MOST_RUNS_KEPT && scan_next(&scan);)
        table_delete(txn, TABLE_RUNS, scan.row.key);
}

cJSON *runs_of(struct txn *txn, const char *source, size_t most)
{
    cJSON *runs = must_have(cJSON_CreateArray());
    struct buffer after = {0};
    struct row row = {.key = key_within(&after, source, span_of("\xFF"))};
    while (most-- && table_before(txn, TABLE_RUNS, row.key, &row) &&
           span_starts_with(row.key, name_key(source)))
        cJSON_AddItemToArray(runs, json_parse_object(row.value));
    buffer_free(&after);
    return runs;
}
