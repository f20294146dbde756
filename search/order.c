#include "search/order.h"

#include "base/memory.h"
#include "search/rank.h"
#include "store/index/column.h"
#include "store/index/term.h"
#include "store/log/record.h"

static int compare_by_key(const struct sort_key *key, const struct hit *a, const struct hit *b,
                          size_t place)
{
    int order;
    if (key->index.kind == INDEX_ALL_TEXT) {
        order = (a->score > b->score) - (a->score < b->score);
    } else if (a->keys[place].data && b->keys[place].data) {
        order = span_compare(a->keys[place], b->keys[place]);
    } else {
        order = !a->keys[place].data - !b->keys[place].data;
        if (key->missing == MISSING_LAST)
            return order;
        order = key->missing == MISSING_LOW ? -order : order;
    }
    return key->is_descending ? -order : order;
}

int hit_compare(const struct query *query, const struct hit *a, const struct hit *b)
{
    int order = query->sort_key_count ? 0 : (a->score < b->score) - (a->score > b->score);
    for (size_t i = 0; !order && i < query->sort_key_count; i++)
        order = compare_by_key(&query->sort_keys[i], a, b, i);
    return order ? order : (a->number > b->number) - (a->number < b->number);
}

static int compare_for_sorting(const void *a, const void *b, void *query)
{
    return hit_compare(query, a, b);
}

/* The first value that has a key, cut as a column cuts it. */
static bool add_first_key(const struct field *field, const struct tuples *tuples,
                          struct buffer *out)
{
    struct buffer key = {0};
    bool has_key = false;
    for (size_t i = 0; !has_key && i < tuples->count; i++)
        has_key = text_equal(tuples->items[i].field.name, field->name) &&
                  index_key(field, tuples->items[i].value, &key);
    term_add_part(out, buffer_span(&key));
    buffer_free(&key);
    return has_key;
}

struct span *sort_keys_of(struct scope *scope, const struct query *query,
                          const struct tuples *tuples)
{
    struct span *keys = arena_zeroed(scope->arena, query->sort_key_count, sizeof *keys);
    struct buffer key = {0};
    for (size_t i = 0; i < query->sort_key_count; i++, key.length = 0) {
        if (query->sort_keys[i].index.kind == INDEX_FIELD &&
            add_first_key(&query->sort_keys[i].index.field, tuples, &key))
            keys[i] = arena_span(scope->arena, buffer_span(&key));
    }
    buffer_free(&key);
    return keys;
}

/* Keeps up to twice the wanted hits, then the better half; what cannot beat their last is dropped.
 */
struct selection {
    struct scope *scope;
    const struct query *query;
    struct hit *hits;
    size_t count, wanted, capacity;
    bool has_threshold;
    struct column columns[MOST_SORT_KEYS];
    struct buffer computed[MOST_SORT_KEYS];
    struct record record;
};

static void keep_best(struct selection *selection)
{
    qsort_r(selection->hits, selection->count, sizeof *selection->hits, compare_for_sorting,
            (void *)selection->query);
    selection->has_threshold = selection->count >= selection->wanted;
    selection->count = size_min(selection->count, selection->wanted);
}

static bool uses_column(const struct sort_key *key)
{
    return key->index.kind == INDEX_FIELD && field_has_column(&key->index.field);
}

static struct span read_key(struct selection *selection, size_t place, uint32_t number)
{
    const struct index *index = &selection->query->sort_keys[place].index;
    struct buffer *key = &selection->computed[place];
    struct txn *txn = selection->scope->txn;
    const struct version *version = &selection->record.version;
    uint32_t value;
    if (uses_column(&selection->query->sort_keys[place])) {
        column_seek(&selection->columns[place], number);
        return column_next(&selection->columns[place], &value)
                   ? column_value(&selection->columns[place], value).key
                   : (struct span){0};
    }
    key->length = 0;
    if (index->kind == INDEX_ALL_TEXT || !record_read(txn, number, &selection->record))
        return (struct span){0};
    if (index->kind == INDEX_DATESTAMP)
        pack_fixed(key, (uint64_t)version->datestamp, sizeof(uint64_t));
    else if (index->kind == INDEX_LOOKUP)
        buffer_printf(key, "%s/%s", version->source, version->original_id);
    else if (!add_first_key(&index->field, record_tuples(txn, &selection->record), key))
        return (struct span){0};
    return buffer_span(key);
}

static void consider(struct selection *selection, struct hit hit)
{
    const struct query *query = selection->query;
    struct arena *arena = selection->scope->arena;
    struct span keys[MOST_SORT_KEYS];
    hit.keys = keys;
    for (size_t i = 0; i < query->sort_key_count; i++)
        keys[i] = read_key(selection, i, hit.number);
    if (selection->has_threshold &&
        hit_compare(query, &hit, &selection->hits[selection->wanted - 1]) > 0)
        return;
    for (size_t i = 0; i < query->sort_key_count; i++)
        keys[i] = keys[i].data && !uses_column(&query->sort_keys[i]) ? arena_span(arena, keys[i])
                                                                     : keys[i];
    hit.keys = query->sort_key_count ? arena_copy(arena, keys, query->sort_key_count * sizeof *keys)
                                     : NULL;
    selection->hits[selection->count++] = hit;
    if (selection->count == selection->capacity)
        keep_best(selection);
}

/* Turns most hits away by the number of their first key's value, without reading the key. */
struct gate {
    struct column column;
    const char *threshold; /* the key that `rank` is for */
    uint32_t rank;
};

static bool passes(struct gate *gate, const struct selection *selection, uint32_t number)
{
    const struct sort_key *key = selection->query->sort_keys;
    if (!selection->has_threshold || !gate->column.value_count)
        return true;
    struct span threshold = selection->hits[selection->wanted - 1].keys[0];
    uint32_t value;
    column_seek(&gate->column, number);
    if (!threshold.data || !column_next(&gate->column, &value))
        return true;
    if (gate->threshold != threshold.data) {
        gate->threshold = threshold.data;
        gate->rank = column_rank(&gate->column, threshold);
    }
    return key->is_descending ? value >= gate->rank : value <= gate->rank;
}

static void select_by_keys(struct selection *selection, const struct segment *segment,
                           struct bitset numbers, const uint32_t *scores)
{
    struct scope *scope = selection->scope;
    const struct query *query = selection->query;
    for (size_t k = 0; k < query->sort_key_count; k++) {
        if (uses_column(&query->sort_keys[k]))
            selection->columns[k] =
                column_open(scope->txn, segment, query->sort_keys[k].index.field.name);
    }
    struct gate gate = {.column = selection->columns[0]};
    for (uint32_t number = segment->first;
         scope_goes_on(scope) &&
         bitset_next_below(numbers, &number, segment->first + segment->count);
         number++) {
        if (passes(&gate, selection, number))
            consider(selection,
                     (struct hit){number, scores ? scores[number - segment->first] : 0, NULL});
    }
}

/* Of 64 scores, in a form that compilers turn into vector code. */
static bool has_higher(const uint32_t *scores, uint32_t threshold)
{
    uint32_t higher = 0;
    for (size_t i = 0; i < 64; i++)
        higher |= scores[i] > threshold;
    return higher;
}

static void select_by_score(struct selection *selection, const struct segment *segment,
                            struct bitset numbers, const uint32_t *scores)
{
    const struct hit *last = &selection->hits[selection->wanted - 1];
    for (uint32_t start = 0; start < segment->count; start += 64) {
        uint64_t bits = bitset_word_from(numbers, segment->first + start);
        if (bits && selection->has_threshold &&
            !(scores && has_higher(scores + start, last->score)))
            continue;
        for (; bits; bits &= bits - 1) {
            uint32_t place = start + (uint32_t)__builtin_ctzll(bits);
            uint32_t score = scores ? scores[place] : 0;
            if (place < segment->count && (!selection->has_threshold || score > last->score))
                consider(selection, (struct hit){segment->first + place, score, NULL});
        }
    }
}

size_t order_hits(struct scope *scope, const struct query *query, struct bitset numbers,
                  size_t wanted, struct hit **hits)
{
    struct selection selection = {
        .scope = scope, .query = query, .wanted = wanted, .capacity = wanted * 2};
    *hits = selection.hits = arena_alloc(scope->arena, selection.capacity * sizeof **hits);
    if (!wanted)
        return 0;
    struct ranking ranking = ranking_new(scope, query);
    bool goes_by_number = !ranking.scores && !query->sort_key_count;
    struct segments segments = segments_in(scope->txn, whole_log, scope->arena);
    for (const struct segment *segment = segments.items;
         segments.count-- && !scope->diagnostic.code &&
         !(goes_by_number && selection.has_threshold);
         segment++) {
        uint32_t first_hit = segment->first;
        if (!bitset_next_below(numbers, &first_hit, segment->first + segment->count))
            continue;
        ranking_score(&ranking, segment, numbers);
        if (query->sort_key_count)
            select_by_keys(&selection, segment, numbers, ranking.scores);
        else
            select_by_score(&selection, segment, numbers, ranking.scores);
        scope_check_time(scope);
    }
    keep_best(&selection);
    for (size_t i = 0; i < MOST_SORT_KEYS; i++)
        buffer_free(&selection.computed[i]);
    record_free(&selection.record);
    return selection.count;
}
