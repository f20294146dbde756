#include "store/batch.h"

#include "base/memory.h"
#include "store/index/term.h"
#include "store/log/compression.h"
#include "store/log/newest.h"
#include "store/log/packed_tuples.h"

/* Bounds the memory that indexing takes. */
enum { MOST_XML_IN_SEGMENT = 32 * 1024 * 1024 };

size_t batch_add(struct batch *batch, const struct entry *entry)
{
    batch->entries =
        array_reserve(batch->entries, &batch->capacity, batch->count + 1, sizeof *entry);
    struct entry *added = &batch->entries[batch->count++];
    *added = *entry;
    if (version_is_public(&added->version))
        added->version.flags |= VERSION_WAS_PUBLIC;
    return batch->count;
}

void batch_prepare(struct batch *batch, struct builder *builder)
{
    struct builder *own_builder = builder ? NULL : builder_new();
    struct tuples tuples = {0};
    uint32_t place = 0;
    size_t bytes = 0;
    builder = builder ? builder : own_builder;
    for (size_t i = 0; i < batch->count; i++) {
        struct entry *entry = &batch->entries[i];
        if (entry->xml.length && !entry->stored.length)
            entry->stored = fragment_compress(NULL, entry->xml, &batch->arena);
        tuples_unpack(entry->tuples, entry->xml, &tuples);
        builder_add(builder, place++, &entry->version, &tuples);
        bytes += entry->xml.length;
        if (place == MOST_IN_SEGMENT || bytes >= MOST_XML_IN_SEGMENT || i + 1 == batch->count) {
            batch->segments = arena_extend(&batch->arena, batch->segments, batch->segment_count,
                                           sizeof *batch->segments);
            builder_finish(builder, &batch->segments[batch->segment_count++]);
            bytes = place = 0;
        }
    }
    tuples_free(&tuples);
    builder_free(own_builder);
}

struct appender {
    struct txn *txn;
    struct keyset sets;
    struct current_changes current;
    struct buffer packed;
    struct arena *arena;
};

static void note_set(void *context, const char *field, struct span spec)
{
    struct appender *appender = context;
    if (text_equal(field, FIELD_SET) && keyset_add_new(&appender->sets, spec) &&
        !table_get(appender->txn, TABLE_SETS, spec, NULL))
        table_put(appender->txn, TABLE_SETS, spec, span_of(""));
}

static void append_entry(struct appender *appender, const struct entry *entry)
{
    struct txn *txn = appender->txn;
    const struct version *version = &entry->version;
    struct number_key bytes;
    struct span number = number_key(&bytes, version->number);
    appender->packed.length = 0;
    version_pack(txn, &appender->packed, version);
    table_append(txn, TABLE_VERSIONS, number, buffer_span(&appender->packed));
    if (!version_is(version, VERSION_DELETED)) {
        table_append(txn, TABLE_FRAGMENTS, number, entry->stored);
        table_append(txn, TABLE_TUPLES, number, entry->tuples);
    }
    if (entry->original.length)
        table_append(txn, TABLE_ORIGINALS, number,
                     fragment_compress(NULL, entry->original, appender->arena));
    newest_put(txn, entry->key, version->number);
    if (version_is(version, VERSION_ORIGINAL_ID)) {
        struct record_key served = record_key_of(txn_store(txn), "", span_of(version->original_id));
        newest_put(txn, served, version->number);
    }
    current_advance(&appender->current, txn, version);
    if (version_is_public(version))
        version_each_value(version, note_set, appender);
}

void batch_append(struct batch *batch, struct txn *txn)
{
    if (!batch->count)
        return;
    if (!batch->segment_count)
        batch_prepare(batch, NULL);
    uint32_t first = log_end(txn);
    if (batch->count >= UINT32_MAX - BLOCK_SIZE - first) {
        txn_fail(txn, STATUS_FAILED,
                 "the store holds its limit of 4 billion versions; export it, and import that into "
                 "a new home");
        return;
    }
    struct appender appender = {.txn = txn, .arena = &batch->arena};
    log_note_commit(txn, first);
    for (size_t i = 0; i < batch->count; i++) {
        struct entry *entry = &batch->entries[i];
        entry->version.number = first + (uint32_t)i;
        entry->version.commit = first;
        entry->version.datestamp = txn_stamp(txn);
        if (entry->follows)
            entry->version.previous = first + (uint32_t)entry->follows - 1;
        append_entry(&appender, entry);
    }
    newest_settle(txn, MOST_RECENT_IDS);
    current_write(&appender.current, txn);
    for (size_t i = 0; i < batch->segment_count; i++) {
        const struct segment_rows *rows = &batch->segments[i];
        segment_write(txn, (struct range){first, first + rows->indexed}, rows);
        first += rows->indexed;
    }
    keyset_free(&appender.sets);
    buffer_free(&appender.packed);
}

void batch_free(struct batch *batch)
{
    for (size_t i = 0; i < batch->segment_count; i++)
        segment_rows_free(&batch->segments[i]);
    arena_free(&batch->arena);
    free(batch->entries);
    *batch = (struct batch){0};
}
