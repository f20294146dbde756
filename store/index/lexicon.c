#include "store/index/lexicon.h"

#include "base/memory.h"
#include "store/index/term.h"

enum { ID_WIDTH = sizeof(uint32_t) };

void terms_open(struct terms *terms, struct txn *txn, const struct segment *segment,
                struct span prefix)
{
    terms->txn = txn;
    terms->segment = *segment;
    terms->prefix = terms->from = prefix;
    terms->entries = (struct unpacker){0};
    terms->has_chunk = false;
    terms->term = (struct span){terms->key + ID_WIDTH, 0};
    pack_fixed_at(terms->key, segment->id, ID_WIDTH);
}

static struct span entries_at(struct span entries, const char *restarts, size_t restart)
{
    size_t offset = unpack_fixed_at(restarts + restart * RESTART_WIDTH, RESTART_WIDTH);
    return span_from(entries, size_min(offset, entries.length));
}

/* The entries from the last restart that is not past `term`. */
static struct span find_restart(struct span chunk, struct span term)
{
    size_t count = key_to_number(chunk);
    if (!count || (count + 1) * RESTART_WIDTH > chunk.length)
        return span_of("");
    struct span entries = {chunk.data, chunk.length - (count + 1) * RESTART_WIDTH};
    const char *restarts = entries.data + entries.length;
    size_t low = 0;
    while (count > 1) {
        size_t half = count / 2;
        struct unpacker in = {.rest = entries_at(entries, restarts, low + half)};
        unpack_number(&in);
        if (span_compare(unpack_span(&in), term) <= 0)
            low += half;
        count -= half;
    }
    return entries_at(entries, restarts, low);
}

void terms_open_chunk(struct terms *terms, struct txn *txn, const struct segment *segment,
                      struct span chunk)
{
    terms_open(terms, txn, segment, span_of(""));
    terms->entries.rest = find_restart(chunk, span_of(""));
}

static bool next_chunk(struct terms *terms)
{
    size_t length = terms->term.length;
    if (terms->has_chunk) {
        terms->key[ID_WIDTH + length++] = '\0'; /* the least key after this chunk's */
    } else {
        length = size_min(terms->from.length, LONGEST_TERM);
        memcpy(terms->key + ID_WIDTH, terms->from.data, length);
    }
    struct row row;
    if (!table_from(terms->txn, TABLE_POSTINGS, (struct span){terms->key, ID_WIDTH + length},
                    &row) ||
        !span_starts_with(row.key, (struct span){terms->key, ID_WIDTH}))
        return false;
    terms->has_chunk = true;
    terms->entries = (struct unpacker){.rest = find_restart(row.value, terms->from)};
    return true;
}

/* Its bytes, not its value. */
static struct span unpack_varint(struct unpacker *in)
{
    const char *start = in->rest.data;
    unpack_number(in);
    return (struct span){start, (size_t)(in->rest.data - start)};
}

static bool next_entry(struct terms *terms)
{
    struct unpacker *in = &terms->entries;
    if (!in->rest.length && !next_chunk(terms))
        return false;
    size_t shared = unpack_number(in);
    struct span rest = unpack_span(in);
    uint64_t head = unpack_number(in);
    struct span places = head ? unpack_span(in) : unpack_varint(in);
    struct span positions = head ? unpack_span(in) : unpack_varint(in);
    if (in->damaged || shared > terms->term.length || shared + rest.length > LONGEST_TERM ||
        !rest.length || head / 2 > MOST_IN_SEGMENT ||
        !postings_open(&terms->postings, &terms->segment, head ? (uint32_t)head / 2 : 1, head % 2,
                       places, positions)) {
        txn_damaged(terms->txn, "the postings of segment", terms->segment.first);
        return false;
    }
    memcpy(terms->key + ID_WIDTH + shared, rest.data, rest.length);
    terms->term.length = shared + rest.length;
    return true;
}

bool terms_next(struct terms *terms)
{
    while (next_entry(terms)) {
        if (terms->from.length && span_compare(terms->term, terms->from) < 0)
            continue;
        terms->from.length = 0;
        return span_starts_with(terms->term, terms->prefix);
    }
    return false;
}

static void collect(struct txn *txn, struct range range, const char *field, struct span key,
                    bool is_prefix, struct bitset numbers)
{
    struct arena arena = {0};
    struct buffer term = {0};
    term_of_value(&term, field, key);
    struct segments segments = segments_in(txn, range, &arena);
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        terms_open(&terms, txn, &segments.items[i], buffer_span(&term));
        while (terms_next(&terms) && (is_prefix || terms.term.length == term.length))
            postings_collect(terms.postings, numbers);
    }
    buffer_free(&term);
    arena_free(&arena);
}

void index_collect(struct txn *txn, struct range range, const char *field, struct span key,
                   struct bitset numbers)
{
    collect(txn, range, field, key, false, numbers);
}

void index_collect_any(struct txn *txn, const char *field, struct bitset numbers)
{
    collect(txn, whole_log, field, span_of(""), true, numbers);
}

struct bitset index_select(struct txn *txn, enum standing standing, struct range range,
                           const char *field, struct span key)
{
    struct bitset numbers = current_numbers(txn, standing, range);
    struct bitset having = bitset_new(numbers.word_count * 64);
    index_collect(txn, range, field, key, having);
    bitset_and(numbers, having);
    bitset_free(&having);
    return numbers;
}
