/* Both the stored segment and one that is built afresh are reduced to a checksum for each version.
 * Only current versions are compared, as the stored one may still hold others. */
#include "store/index/verify.h"

#include "base/memory.h"
#include "store/index/column.h"
#include "store/index/lexicon.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

static uint64_t mix(struct span bytes, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes.data, bytes.length, seed);
}

static void add_postings(struct terms *terms, uint64_t *sums)
{
    struct postings *postings = &terms->postings;
    uint64_t term = mix(terms->term, 0);
    while (postings_next(postings)) {
        uint32_t place = postings->number - terms->segment.first;
        uint64_t sum = term;
        for (uint32_t i = 0;
             terms->term.data[0] == 'w' && i < postings->frequency && !postings->positions.damaged;
             i++)
            sum = sum * 31 + postings_position_step(postings);
        if (place < terms->segment.count)
            sums[place] += sum * (term | 1);
    }
}

static void add_chunk(struct txn *txn, const struct segment *segment, struct span chunk,
                      uint64_t *sums)
{
    struct terms terms;
    for (terms_open_chunk(&terms, txn, segment, chunk);
         terms.entries.rest.length && terms_next(&terms);)
        add_postings(&terms, sums);
}

static void add_column(const struct segment *segment, struct span field, struct span bytes,
                       uint64_t *sums)
{
    struct column column = column_of(segment, bytes);
    uint64_t disorder = 0;
    for (uint32_t value = 1; value < column.value_count; value++)
        disorder |= span_compare(column_value(&column, value - 1).key,
                                 column_value(&column, value).key) >= 0;
    for (uint32_t place = 0; place < segment->count; place++) {
        uint64_t sum = disorder;
        column_seek(&column, segment->first + place);
        for (uint32_t value; column_next(&column, &value);)
            sum = mix(column_value(&column, value).key, mix(field, sum));
        sums[place] += sum;
    }
}

void segment_verify(struct txn *txn, const struct segment *segment,
                    void (*report)(void *context, uint32_t number, const char *problem),
                    void *context)
{
    struct range range = {segment->first, segment->first + segment->count};
    uint64_t *stored = must_calloc(segment->count, sizeof *stored);
    uint64_t *fresh = must_calloc(segment->count, sizeof *fresh);
    struct number_key key;
    struct terms terms;
    for (terms_open(&terms, txn, segment, span_of("")); terms_next(&terms);)
        add_postings(&terms, stored);
    for (struct scan scan = scan_of(txn, TABLE_COLUMNS, number_key(&key, segment->id));
         scan_next(&scan);)
        add_column(segment, span_from(scan.row.key, sizeof key.bytes), scan.row.value, stored);
    struct segment_rows rows = {0};
    segment_rebuild(txn, range, &rows);
    for (size_t i = 0; i < rows.count; i++) {
        if (rows.items[i].table == TABLE_POSTINGS)
            add_chunk(txn, segment, rows.items[i].value, fresh);
        else
            add_column(segment, rows.items[i].key, rows.items[i].value, fresh);
    }
    struct bitset current = current_numbers(txn, CURRENT_ALL, range);
    for (uint32_t number = range.first; bitset_next(current, &number); number++) {
        if (stored[number - range.first] != fresh[number - range.first])
            report(context, number,
                   "the index does not match its tuples; `garner reindex --all` rebuilds it");
    }
    bitset_free(&current);
    segment_rows_free(&rows);
    free(stored);
    free(fresh);
}
