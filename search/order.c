#include "search/order.h"

#include "base/memory.h"
#include "metamodel/dublin_core.h"
#include "search/words.h"
#include "store/index/column.h"
#include "store/index/term.h"
#include "store/log/record.h"

#include <math.h>

enum { FREQUENCY_STEPS = 16, SCORE_SCALE = 100 };

/* Repeats of a word count for less and less, as in BM25, and never as much as its being in a title.
 */
static const double saturation = 1.2;

static double field_weight(struct span field)
{
    const char *name = field.length == 1 && *field.data >= 1 && *field.data <= DUBLIN_CORE_COUNT
                           ? dublin_core_names[*field.data - 1]
                           : "";
    return text_equal(name, "title")                                    ? 6
           : text_equal(name, "creator") || text_equal(name, "subject") ? 2
                                                                        : 1;
}

static void score_word(const struct word *word, double record_count, struct bitset numbers,
                       uint32_t *scores)
{
    double having = 0;
    for (size_t i = 0; i < word->found_count; i++)
        having += word->found[i].postings.count;
    double rarity = log(1 + record_count / fmax(having, 1));
    for (size_t i = 0; i < word->found_count; i++) {
        struct postings postings = word->found[i].postings;
        double weight =
            SCORE_SCALE * rarity * field_weight(word->found[i].field) * (saturation + 1);
        uint32_t by_frequency[FREQUENCY_STEPS] = {0};
        while (postings_next(&postings)) {
            if (!bitset_has(numbers, postings.number))
                continue;
            size_t frequency = size_min(postings.frequency, FREQUENCY_STEPS - 1);
            if (!by_frequency[frequency])
                by_frequency[frequency] =
                    1 + (uint32_t)(weight * (double)frequency / ((double)frequency + saturation));
            scores[postings.number] += by_frequency[frequency];
        }
    }
}

static void score(struct scope *scope, const struct criterion *criterion, struct bitset numbers,
                  uint32_t *scores)
{
    if (criterion->left)
        score(scope, criterion->left, numbers, scores);
    if (criterion->right && criterion->kind != MATCH_NOT)
        score(scope, criterion->right, numbers, scores);
    for (size_t i = 0; i < criterion->word_count && !scope->diagnostic.code; i++) {
        score_word(&criterion->words[i], (double)table_count(scope->txn, TABLE_IDS), numbers,
                   scores);
        scope_check_time(scope);
    }
}

static bool has_words(const struct criterion *criterion)
{
    return criterion->word_count ||
           (criterion->left && (has_words(criterion->left) ||
                                (criterion->kind != MATCH_NOT && has_words(criterion->right))));
}

/* NULL if relevance plays no part. Only the entries of hits are set. */
static uint32_t *scores_for(struct scope *scope, const struct query *query, struct bitset numbers)
{
    bool is_wanted = !query->sort_key_count;
    for (size_t i = 0; i < query->sort_key_count; i++)
        is_wanted |= query->sort_keys[i].index.kind == INDEX_ALL_TEXT;
    if (!is_wanted || !has_words(query->root))
        return NULL;
    uint32_t *scores = must_malloc(numbers.word_count * 64 * sizeof *scores);
    for (size_t i = 0; i < numbers.word_count; i++) {
        if (numbers.words[i])
            memset(scores + i * 64, 0, 64 * sizeof *scores);
    }
    score(scope, query->root, numbers, scores);
    return scores;
}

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

static void select_by_keys(struct selection *selection, struct bitset numbers,
                           const uint32_t *scores)
{
    struct scope *scope = selection->scope;
    const struct query *query = selection->query;
    struct segments segments = segments_in(scope->txn, whole_log, scope->arena);
    for (size_t i = 0; i < segments.count; i++) {
        const struct segment *segment = &segments.items[i];
        for (size_t k = 0; k < query->sort_key_count; k++) {
            if (uses_column(&query->sort_keys[k]))
                selection->columns[k] =
                    column_open(scope->txn, segment, query->sort_keys[k].index.field.name);
        }
        for (uint32_t number = segment->first;
             scope_goes_on(scope) &&
             bitset_next_below(numbers, &number, segment->first + segment->count);
             number++)
            consider(selection, (struct hit){number, scores ? scores[number] : 0, NULL});
    }
}

static void select_by_score(struct selection *selection, struct bitset numbers,
                            const uint32_t *scores)
{
    for (size_t i = 0; i < numbers.word_count && (scores || selection->count < selection->wanted);
         i++) {
        for (uint64_t bits = numbers.words[i]; bits; bits &= bits - 1) {
            uint32_t number = (uint32_t)i * 64 + (uint32_t)__builtin_ctzll(bits);
            uint32_t score = scores ? scores[number] : 0;
            if (!selection->has_threshold || score > selection->hits[selection->wanted - 1].score)
                consider(selection, (struct hit){number, score, NULL});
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
    uint32_t *scores = scores_for(scope, query, numbers);
    if (query->sort_key_count)
        select_by_keys(&selection, numbers, scores);
    else
        select_by_score(&selection, numbers, scores);
    keep_best(&selection);
    for (size_t i = 0; i < MOST_SORT_KEYS; i++)
        buffer_free(&selection.computed[i]);
    record_free(&selection.record);
    free(scores);
    return selection.count;
}
