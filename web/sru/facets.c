/* The facets of SRU 2.0. */
#include "base/memory.h"
#include "base/text/escape.h"
#include "web/sru/sru.h"

enum setting { LIMIT, START, SORT, SETTING_COUNT };

static const char *const setting_names[] = {"facetLimit", "facetStart", "facetSort"};

/* What is asked of one index, or of all. A setting that is not given has no data. */
struct wish {
    const char *index;
    struct span settings[SETTING_COUNT];
};

struct wishes {
    struct scope *scope;
    struct wish general, *items;
    size_t count;
};

static struct wish *wish_for(struct wishes *wishes, const char *index)
{
    for (size_t i = 0; i < wishes->count; i++) {
        if (text_equal(wishes->items[i].index, index))
            return &wishes->items[i];
    }
    wishes->items =
        arena_extend(wishes->scope->arena, wishes->items, wishes->count, sizeof *wishes->items);
    wishes->items[wishes->count].index = index;
    return &wishes->items[wishes->count++];
}

static void refuse(struct scope *scope, enum setting setting, const char *rule)
{
    diagnose(&scope->diagnostic, DIAGNOSTIC_PARAMETER_VALUE, 0, span_of(setting_names[setting]),
             "%s %s", setting_names[setting], rule);
}

/* A value is a list of VALUE or VALUE:INDEX; the parameter's own name may give the index. A sort
 * has commas of its own, so it is no list. */
static void read_setting(struct wishes *wishes, enum setting setting, struct span named_index,
                         struct span list)
{
    struct scope *scope = wishes->scope;
    char separator = setting == SORT ? '\0' : ',';
    for (struct span item, value; scope_goes_on(scope) && span_split(&list, separator, &item);) {
        if (!span_split(&item, ':', &value))
            continue;
        struct cql_word name = {arena_text(scope->arena, item.length ? item : named_index), 0};
        struct wish *wish =
            *name.text ? wish_for(wishes, index_named(scope, name, NULL).name) : &wishes->general;
        wish->settings[setting] = value;
        if (wishes->count > MOST_FACETS)
            refuse(scope, setting, "names too many indexes");
    }
}

static void read_wishes(struct wishes *wishes, const struct arguments *arguments)
{
    for (size_t i = 0; i < arguments->count; i++) {
        struct span index = arguments->items[i].name;
        struct span stem = index;
        span_split(&index, ':', &stem);
        for (enum setting setting = LIMIT; setting < SETTING_COUNT; setting++) {
            if (span_is(stem, setting_names[setting]))
                read_setting(wishes, setting, index, arguments->items[i].value);
        }
    }
    struct index *indexes;
    size_t count = wishes->general.settings[LIMIT].data ? indexes_list(wishes->scope, &indexes) : 0;
    for (size_t i = 0; i < count; i++) {
        if (indexes[i].kind == INDEX_CLASS || indexes[i].field.is_facet)
            wish_for(wishes, indexes[i].name);
    }
}

static struct span setting_of(const struct wishes *wishes, const struct wish *wish,
                              enum setting setting, const char *usual)
{
    return wish->settings[setting].data             ? wish->settings[setting]
           : wishes->general.settings[setting].data ? wishes->general.settings[setting]
                                                    : span_of(usual);
}

static struct facet_order read_order(struct scope *scope, struct span text)
{
    struct span word = text;
    span_split(&text, ',', &word);
    bool is_by_value = span_is(word, "alphanumeric");
    bool is_known = is_by_value || span_is(word, "recordCount");
    struct facet_order order = {.is_by_value = is_by_value, .is_descending = !is_by_value};
    while (span_split(&text, ',', &word)) {
        if (span_is(word, "ascending") || span_is(word, "descending"))
            order.is_descending = span_is(word, "descending");
        else if (span_is(word, "caseSensitive") || span_is(word, "caseInsensitive"))
            order.respects_case = span_is(word, "caseSensitive");
        else if (word.length)
            is_known = false;
    }
    if (!is_known)
        refuse(scope, SORT,
               "is recordCount or alphanumeric, then ascending or descending, "
               "then caseSensitive or caseInsensitive");
    return order;
}

static struct facet count_wish(const struct wishes *wishes, const struct wish *wish,
                               struct bitset numbers)
{
    struct span limit_text = setting_of(wishes, wish, LIMIT, "0");
    struct facet_order order =
        read_order(wishes->scope, setting_of(wishes, wish, SORT, "recordCount"));
    unsigned long long limit = LARGEST_FACET_LIMIT;
    unsigned long long start = 1;
    if (!span_is(limit_text, "-1") && !span_to_number(limit_text, UINT32_MAX, &limit))
        refuse(wishes->scope, LIMIT, "is a whole number, or -1 for as many as can be had");
    if (!span_to_number(setting_of(wishes, wish, START, "1"), UINT32_MAX, &start) || !start)
        refuse(wishes->scope, START, "is a whole number from 1");
    if (!limit || wishes->scope->diagnostic.code)
        return (struct facet){0};
    size_t end = start - 1 + size_min(limit, LARGEST_FACET_LIMIT);
    struct facet facet = facet_count_in_order(wishes->scope, wish->index, numbers, end, order);
    if (facet.count < start)
        return (struct facet){0};
    facet.count -= start - 1;
    facet.values += start - 1;
    return facet;
}

static void add_facet(struct sru_request *request, const struct facet *facet)
{
    struct buffer *out = request->out;
    buffer_add(out, "<facet:facet>");
    escape_xml_element(out, "facet:index", span_of(facet->index.name));
    buffer_add(out, "<facet:terms>");
    for (size_t i = 0; i < facet->count; i++) {
        request->scratch.length = 0;
        facet_add_clause(&request->scratch, &facet->index, facet->values[i].value);
        buffer_add(out, "<facet:term>");
        escape_xml_element(out, "facet:actualTerm", facet->values[i].value);
        escape_xml_element(out, "facet:query", buffer_span(&request->scratch));
        sru_add_number(out, "facet:count", facet->values[i].count);
        buffer_add(out, "</facet:term>");
    }
    buffer_add(out, "</facet:terms></facet:facet>");
}

void sru_add_facets(struct sru_request *request, struct search_result *result)
{
    struct wishes wishes = {.scope = &result->scope};
    bool is_open = false; /* the schema allows no empty list */
    read_wishes(&wishes, &request->exchange->arguments);
    for (size_t i = 0; i < wishes.count && scope_goes_on(wishes.scope); i++) {
        struct facet facet = count_wish(&wishes, &wishes.items[i], result->numbers);
        if (!facet.count)
            continue;
        if (!is_open)
            buffer_add(request->out, "\n<sru:facetedResults xmlns:facet=\""
                                     "http://docs.oasis-open.org/ns/search-ws/facetedResults\">");
        is_open = true;
        add_facet(request, &facet);
    }
    if (is_open)
        buffer_add(request->out, "</sru:facetedResults>");
}
