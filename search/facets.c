#include "search/facets.h"

#include "base/memory.h"
#include "metamodel/text/fold.h"
#include "search/evaluate.h"
#include "search/tally.h"
#include "store/classes.h"
#include "store/index/term.h"

/* Keeps up to twice the wanted values, then the better half; what cannot beat their last is
 * dropped.
 */
struct shortlist {
    struct facet_order order;
    struct facet_value *values;
    size_t count, capacity, wanted, seen;
    bool has_threshold;
};

static int compare_values(const void *left, const void *right, void *context)
{
    const struct facet_order *order = context;
    const struct facet_value *a = left;
    const struct facet_value *b = right;
    int sign = !order->is_by_value    ? (a->count > b->count) - (a->count < b->count)
               : order->respects_case ? span_compare(a->value, b->value)
                                      : span_compare(a->key, b->key);
    if (!sign)
        return span_compare(a->value, b->value);
    return order->is_descending ? -sign : sign;
}

static void keep_best(struct shortlist *list)
{
    if (list->count)
        qsort_r(list->values, list->count, sizeof *list->values, compare_values, &list->order);
    list->has_threshold = list->count >= list->wanted;
    list->count = size_min(list->count, list->wanted);
}

static void consider(void *context, const struct facet_value *value)
{
    struct shortlist *list = context;
    list->seen++;
    if (!list->wanted || (list->has_threshold &&
                          compare_values(value, &list->values[list->wanted - 1], &list->order) > 0))
        return;
    list->values = array_reserve(list->values, &list->capacity, list->count + 1, sizeof *value);
    list->values[list->count++] = *value;
    if (list->count / 2 >= list->wanted)
        keep_best(list);
}

struct set_list {
    struct scope *scope;
    struct shortlist *list;
};

/* A version that is not public holds the virtual sets that it was once in. */
static void consider_stored_set(void *context, const struct facet_value *value)
{
    struct set_list *sets = context;
    if (!sets->scope->config->sets.count ||
        !config_set(sets->scope->config, arena_text(sets->scope->arena, value->value)))
        consider(sets->list, value);
}

/* A virtual set is in no column: its query tells its members. */
static void count_sets(struct scope *scope, const struct field *field, struct bitset numbers,
                       struct shortlist *list)
{
    tally_field(scope, field, numbers, consider_stored_set, &(struct set_list){scope, list});
    for (size_t i = 0; i < scope->config->sets.count && scope_goes_on(scope); i++) {
        const struct set_config *set = config_set_at(scope->config, i);
        struct span spec = span_of(set->spec);
        struct bitset members = bitset_copy(numbers);
        struct criterion *criterion = query_bind_set(scope, set, 0);
        if (!scope->diagnostic.code)
            criterion_narrow(scope, criterion, whole_log, members);
        struct facet_value value = {spec, span_of(""), spec, bitset_count(members)};
        bitset_free(&members);
        if (value.count)
            consider(list, &value);
    }
}

static void count_classes(struct scope *scope, const char *scheme, struct bitset numbers,
                          struct shortlist *list)
{
    struct class_counts counts = classes_count(scope->txn, scheme, numbers, scope->arena);
    struct class_entry entry;
    struct buffer key = {0};
    for (size_t i = 0; i < counts.count && scope_goes_on(scope); i++, key.length = 0) {
        if (!class_get(scope->txn, scheme, counts.items[i].number, &entry))
            continue;
        fold_text(&key, entry.notation);
        consider(list, &(struct facet_value){entry.notation, entry.label,
                                             arena_span(scope->arena, buffer_span(&key)),
                                             counts.items[i].records});
    }
    buffer_free(&key);
}

struct facet facet_count_in_order(struct scope *scope, const char *name, struct bitset numbers,
                                  size_t most, struct facet_order order)
{
    struct index index = index_named(scope, (struct cql_word){name, 0}, NULL);
    struct shortlist list = {.order = order, .wanted = most};
    if (index.kind == INDEX_CLASS)
        count_classes(scope, index.scheme, numbers, &list);
    else if (index.kind != INDEX_FIELD || !index.field.is_facet)
        diagnose(&scope->diagnostic, DIAGNOSTIC_INDEX, 0, span_of(name),
                 "'%.80s' is no facet; there are creator, subject, publisher, date, type, format, "
                 "language, garner.source, "
                 "garner.set, garner.prefix, class.NAME, and the fields that a definition marks",
                 name);
    else if (text_equal(index.field.name, FIELD_SET))
        count_sets(scope, &index.field, numbers, &list);
    else
        tally_field(scope, &index.field, numbers, consider, &list);
    keep_best(&list);
    arena_adopt(scope->arena, list.values, free);
    return (struct facet){index, list.values, list.count, list.seen};
}

struct facet facet_count(struct scope *scope, const char *name, struct bitset numbers, size_t most)
{
    return facet_count_in_order(scope, name, numbers, most,
                                (struct facet_order){.is_descending = true});
}

void facet_add_clause(struct buffer *out, const struct index *index, struct span value)
{
    buffer_printf(out, "%s %s ", index->name,
                  index->kind == INDEX_FIELD && index->field.type == FIELD_TEXT ? "==" : "=");
    cql_add_quoted(out, value);
}
