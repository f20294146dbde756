/* Each segment is counted by itself. Its values are sorted, so the counts can then be added up one
 * window of keys at a time, in a table that stays small however many values there are. */
#include "search/tally.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "metamodel/text/key.h"
#include "store/index/column.h"

enum { YEAR_LENGTH = 4, YEARS = 10000, VALUES_IN_WINDOW = 16384, KEYS_AT_ONCE = 128 };

/* The counts of one segment. A slot is a value's number, or for dates the year. */
struct run {
    struct column column;
    struct slot_count {
        uint32_t slot, count;
    } * next, *end;
};

struct tally {
    struct scope *scope;
    char *years; /* YEAR_LENGTH bytes for each; NULL unless the field holds dates */
    struct arena arena;
    struct run *runs;
    size_t run_count;
    struct counter {
        uint32_t count, last_number;
    } * counters;
    size_t counter_capacity;
    struct keyset window;
    struct facet_value *sums; /* of each key in the window */
    size_t sum_capacity;
};

static uint32_t year_slot(struct tally *tally, struct span key)
{
    int64_t moment = key_period(key).first;
    uint32_t year = (uint32_t)date_year(moment);
    char *text = tally->years + (size_t)year * YEAR_LENGTH;
    if (!*text)
        memcpy(text, date_format(moment).text, YEAR_LENGTH);
    return year;
}

static struct column_value value_at(const struct tally *tally, const struct run *run,
                                    const struct slot_count *at)
{
    if (!tally->years)
        return column_value(&run->column, at->slot);
    struct span year = {tally->years + (size_t)at->slot * YEAR_LENGTH, YEAR_LENGTH};
    return (struct column_value){year, year};
}

static void keep_counts(struct tally *tally, struct run *run, size_t slot_count, size_t used)
{
    run->next = run->end = arena_alloc(&tally->arena, (used + 1) * sizeof *run->next);
    for (uint32_t slot = 0; slot < slot_count; slot++) {
        *run->end = (struct slot_count){slot, tally->counters[slot].count};
        run->end += tally->counters[slot].count != 0;
    }
}

static void count_segment(struct tally *tally, const struct segment *segment, const char *field,
                          struct bitset hits)
{
    uint32_t number = segment->first;
    uint32_t end = segment->first + segment->count;
    if (!bitset_next_below(hits, &number, end))
        return;
    struct column column = column_open(tally->scope->txn, segment, field);
    size_t slot_count = tally->years ? YEARS : column.value_count;
    size_t used = 0;
    if (!column.value_count)
        return;
    struct counter *counters = tally->counters =
        array_reserve(tally->counters, &tally->counter_capacity, slot_count, sizeof *counters);
    memset(counters, 0, slot_count * sizeof *counters);
    for (; bitset_next_below(hits, &number, end); number++) {
        column_seek(&column, number);
        for (uint32_t slot; column_next(&column, &slot);) {
            if (tally->years)
                slot = year_slot(tally, column_value(&column, slot).key);
            used += !counters[slot].count;
            counters[slot].count += counters[slot].last_number != number;
            counters[slot].last_number = number;
        }
    }
    struct run *run = &tally->runs[tally->run_count++];
    run->column = column;
    keep_counts(tally, run, slot_count, used);
}

/* The most that a run adds to one window, less one. */
static size_t window_step(const struct tally *tally)
{
    return size_max(VALUES_IN_WINDOW / tally->run_count, KEYS_AT_ONCE);
}

/* A key that no run is far from. Its `data` is NULL if the window can take all that is left. */
static struct span window_end(const struct tally *tally)
{
    size_t step = window_step(tally);
    struct span end = {0};
    for (const struct run *run = tally->runs; run < tally->runs + tally->run_count; run++) {
        if ((size_t)(run->end - run->next) <= step)
            continue;
        struct span key = value_at(tally, run, run->next + step).key;
        if (!end.data || span_compare(key, end) < 0)
            end = key;
    }
    return end;
}

/* The first that lies past the key. */
static const struct slot_count *find_past(const struct tally *tally, const struct run *run,
                                          struct span key)
{
    const struct slot_count *low = run->next;
    const struct slot_count *high =
        low + size_min((size_t)(run->end - low), window_step(tally) + 1);
    while (low < high) {
        const struct slot_count *middle = low + (high - low) / 2;
        if (span_compare(value_at(tally, run, middle).key, key) <= 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void add_to_window(struct tally *tally, struct run *run, size_t count)
{
    struct span keys[KEYS_AT_ONCE];
    struct span labels[KEYS_AT_ONCE];
    uint32_t places[KEYS_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        struct column_value value = value_at(tally, run, run->next + i);
        keys[i] = value.key;
        labels[i] = value.label;
    }
    size_t known = tally->window.count;
    keyset_add_all(&tally->window, keys, count, places);
    tally->sums =
        array_reserve(tally->sums, &tally->sum_capacity, tally->window.count, sizeof *tally->sums);
    for (size_t i = 0; i < count; i++) {
        if (places[i] == known)
            tally->sums[known++] = (struct facet_value){labels[i], span_of(""), keys[i], 0};
        tally->sums[places[i]].count += run->next++->count;
    }
}

/* False if no value was left. */
static bool fill_window(struct tally *tally)
{
    struct span end = window_end(tally);
    keyset_clear(&tally->window);
    for (struct run *run = tally->runs; run < tally->runs + tally->run_count; run++) {
        const struct slot_count *past = end.data ? find_past(tally, run, end) : run->end;
        while (run->next < past)
            add_to_window(tally, run, size_min((size_t)(past - run->next), KEYS_AT_ONCE));
    }
    return tally->window.count > 0;
}

void tally_field(struct scope *scope, const struct field *field, struct bitset hits,
                 void (*visit)(void *context, const struct facet_value *value), void *context)
{
    struct tally tally = {.scope = scope};
    struct segments segments = segments_in(scope->txn, whole_log, &tally.arena);
    tally.runs = arena_alloc(&tally.arena, segments.count * sizeof *tally.runs);
    tally.years = field->type == FIELD_DATE ? arena_zeroed(scope->arena, YEARS, YEAR_LENGTH) : NULL;
    for (size_t i = 0; i < segments.count && !scope->diagnostic.code; i++) {
        count_segment(&tally, &segments.items[i], field->name, hits);
        scope_check_time(scope);
    }
    while (tally.run_count && !scope->diagnostic.code && fill_window(&tally)) {
        for (size_t i = 0; tally.sums && i < tally.window.count; i++)
            visit(context, &tally.sums[i]);
        scope_check_time(scope);
    }
    keyset_free(&tally.window);
    free(tally.sums);
    free(tally.counters);
    arena_free(&tally.arena);
}
