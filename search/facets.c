#include "search/facets.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "metamodel/text/key.h"
#include "store/classes.h"
#include "store/index/column.h"

enum { YEAR_LENGTH = 4 };

struct counter {
    struct scope *scope;
    const struct field *field;
    struct keyset keys;
    struct bucket {
        struct span value;
        uint32_t count, last_number;
    } * buckets;
    size_t capacity;
};

static size_t bucket_of(struct counter *counter, struct column_value value)
{
    struct date_text date;
    bool is_date = counter->field->type == FIELD_DATE;
    if (is_date) {
        date = date_format(key_period(value.key).first);
        value.key = (struct span){date.text, YEAR_LENGTH};
    }
    size_t count = counter->keys.count;
    size_t number = keyset_add(&counter->keys, value.key);
    counter->buckets =
        array_reserve(counter->buckets, &counter->capacity, count + 1, sizeof *counter->buckets);
    if (number == count)
        counter->buckets[number] = (struct bucket){
            .value = is_date ? arena_span(counter->scope->arena, value.key) : value.label};
    return number;
}

static void count_segment(struct counter *counter, const struct segment *segment,
                          struct bitset numbers)
{
    uint32_t number = segment->first;
    uint32_t end = segment->first + segment->count;
    if (!bitset_next_below(numbers, &number, end))
        return;
    struct column column = column_open(counter->scope->txn, segment, counter->field->name);
    uint32_t *places =
        must_calloc(column.value_count, sizeof *places); /* of each value's bucket, from 1 */
    for (; column.value_count && scope_goes_on(counter->scope) &&
           bitset_next_below(numbers, &number, end);
         number++) {
        column_seek(&column, number);
        for (uint32_t value; column_next(&column, &value);) {
            if (!places[value])
                places[value] = (uint32_t)bucket_of(counter, column_value(&column, value)) + 1;
            struct bucket *bucket = &counter->buckets[places[value] - 1];
            bucket->count += bucket->last_number != number;
            bucket->last_number = number;
        }
    }
    free(places);
}

/* Values below this count cannot be among the first, and need no sorting. */
static uint32_t lowest_shown_count(const struct counter *counter, size_t most)
{
    enum { LEVELS = 256 };
    size_t at_level[LEVELS] = {0};
    for (size_t i = 0; i < counter->keys.count; i++)
        at_level[size_min(counter->buckets[i].count, LEVELS - 1)]++;
    uint32_t level = LEVELS - 1;
    for (size_t above = at_level[level]; level > 1 && above < most; above += at_level[level])
        level--;
    return level;
}

static void count_field(struct scope *scope, struct facet *facet, struct bitset numbers,
                        size_t most)
{
    struct counter counter = {.scope = scope, .field = &facet->index.field};
    struct segments segments = segments_in(scope->txn, whole_log, scope->arena);
    for (size_t i = 0; i < segments.count; i++)
        count_segment(&counter, &segments.items[i], numbers);
    uint32_t lowest = counter.buckets ? lowest_shown_count(&counter, most) : 0;
    for (size_t i = 0; counter.buckets && i < counter.keys.count; i++) {
        if (counter.buckets[i].count < lowest)
            continue;
        facet->values =
            arena_extend(scope->arena, facet->values, facet->count, sizeof *facet->values);
        facet->values[facet->count++] =
            (struct facet_value){counter.buckets[i].value, span_of(""), counter.buckets[i].count};
    }
    facet->distinct = counter.keys.count;
    keyset_free(&counter.keys);
    free(counter.buckets);
}

static void count_classes(struct scope *scope, struct facet *facet, struct bitset numbers)
{
    struct class_counts counts =
        classes_count(scope->txn, facet->index.scheme, numbers, scope->arena);
    struct class_entry entry;
    facet->values = arena_zeroed(scope->arena, counts.count, sizeof *facet->values);
    for (size_t i = 0; i < counts.count && scope_goes_on(scope); i++) {
        if (class_get(scope->txn, facet->index.scheme, counts.items[i].number, &entry))
            facet->values[facet->count++] =
                (struct facet_value){entry.notation, entry.label, counts.items[i].records};
    }
    facet->distinct = facet->count;
}

static int compare_values(const void *a, const void *b)
{
    const struct facet_value *left = a;
    const struct facet_value *right = b;
    return left->count != right->count ? (left->count < right->count) - (left->count > right->count)
                                       : span_compare(left->value, right->value);
}

struct facet facet_count(struct scope *scope, const char *name, struct bitset numbers, size_t most)
{
    struct facet facet = {.index = index_named(scope, (struct cql_word){name, 0}, NULL)};
    if (facet.index.kind == INDEX_CLASS)
        count_classes(scope, &facet, numbers);
    else if (facet.index.kind == INDEX_FIELD && facet.index.field.is_facet)
        count_field(scope, &facet, numbers, most);
    else
        diagnose(&scope->diagnostic, DIAGNOSTIC_INDEX, 0, span_of(name),
                 "'%.80s' is no facet; there are creator, subject, publisher, date, type, format, "
                 "language, garner.source, "
                 "garner.set, garner.prefix, class.NAME, and the fields that a definition marks",
                 name);
    if (facet.count)
        qsort(facet.values, facet.count, sizeof *facet.values, compare_values);
    facet.count = size_min(facet.count, most);
    return facet;
}

void facet_add_clause(struct buffer *out, const struct index *index, struct span value)
{
    buffer_printf(out, "%s %s ", index->name,
                  index->kind == INDEX_FIELD && index->field.type == FIELD_TEXT ? "==" : "=");
    cql_add_quoted(out, value);
}
