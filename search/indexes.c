#include "search/indexes.h"

#include "base/memory.h"
#include "base/text/names.h"
#include "metamodel/dublin_core.h"
#include "store/classes.h"
#include "store/index/term.h"

#include <strings.h>

#define OWN_FIELD(text)                                                                            \
    {                                                                                              \
        INDEX_FIELD, (text), {.name = (text), .type = FIELD_KEYWORD, .is_facet = true}, NULL       \
    }

static const struct index built_in[] = {
    {.kind = INDEX_ALL_TEXT, .name = "cql.serverChoice"},
    {.kind = INDEX_ALL_TEXT, .name = "cql.anywhere"},
    {.kind = INDEX_ALL_TEXT, .name = "cql.allIndexes"},
    {.kind = INDEX_ALL_TEXT, .name = "cql.anyIndexes"},
    {.kind = INDEX_ALL_TEXT, .name = "cql.keywords"},
    {.kind = INDEX_ALL_RECORDS, .name = "cql.allRecords"},
    {.kind = INDEX_LOOKUP, .name = "rec.identifier"},
    {.kind = INDEX_DATESTAMP,
     .name = "rec.lastModificationDate",
     .field = {.name = "", .type = FIELD_DATE}},
    OWN_FIELD(FIELD_SOURCE),
    OWN_FIELD(FIELD_SET),
    OWN_FIELD(FIELD_PREFIX),
    OWN_FIELD(FIELD_FLAG),
};

static struct index of_field(const struct field *field)
{
    return (struct index){INDEX_FIELD, field->name, *field, NULL};
}

static struct index of_scheme(struct scope *scope, struct span scheme)
{
    const char *name = arena_printf(scope->arena, CLASS_FIELD ".%.*s", SPAN_ARGS(scheme));
    return (struct index){
        .kind = INDEX_CLASS, .name = name, .scheme = name + strlen(CLASS_FIELD ".")};
}

static void append(struct scope *scope, struct index **indexes, size_t *count, struct index index)
{
    *indexes = arena_extend(scope->arena, *indexes, *count, sizeof index);
    (*indexes)[(*count)++] = index;
}

size_t indexes_list(struct scope *scope, struct index **indexes)
{
    size_t count = 0;
    *indexes = NULL;
    for (size_t i = 0; metamodel_field_at(scope->metamodel, i); i++)
        append(scope, indexes, &count, of_field(metamodel_field_at(scope->metamodel, i)));
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        append(scope, indexes, &count, built_in[i]);
    for (struct scan scan = scan_of(scope->txn, TABLE_VOCABULARIES, span_of("")); scan_next(&scan);)
        append(scope, indexes, &count,
               of_scheme(scope, (struct span){scan.row.key.data,
                                              strnlen(scan.row.key.data, scan.row.key.length)}));
    return count;
}

/* The prefix that garner itself uses for a context set; NULL for an unknown set. */
static const char *usual_prefix(const char *uri)
{
    static const char *const sets[][2] = {{"info:srw/cql-context-set/1/cql-v", "cql"},
                                          {"http://www.loc.gov/zing/cql/context-sets/cql/", "cql"},
                                          {"info:srw/cql-context-set/1/dc-v", "dc"},
                                          {"info:srw/context-sets/1/dc-v", "dc"},
                                          {"http://purl.org/dc/elements/1.1", "dc"},
                                          {"http://www.loc.gov/zing/cql/dc-indexes/", "dc"},
                                          {"info:srw/cql-context-set/2/rec-", "rec"},
                                          {"info:srw/cql-context-set/1/sort-v", "sort"}};
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        if (span_starts_with(span_of(uri), span_of(sets[i][0])))
            return sets[i][1];
    }
    return span_starts_with(span_of(uri), span_of(OWN_SETS)) ? uri + strlen(OWN_SETS) : NULL;
}

static const struct cql_prefix *assignment_for(const char *name, const struct cql_prefix *prefixes)
{
    size_t length = strchr(name, '.') ? strcspn(name, ".") : 0;
    while (prefixes &&
           (strlen(prefixes->name) != length || strncasecmp(prefixes->name, name, length) != 0))
        prefixes = prefixes->outer;
    return prefixes;
}

const char *name_without_cql_prefix(const char *name, const struct cql_prefix *prefixes)
{
    const char *dot = strchr(name, '.');
    const struct cql_prefix *assigned = dot ? assignment_for(name, prefixes) : NULL;
    struct span prefix = assigned ? span_of(usual_prefix(assigned->uri))
                                  : (struct span){name, dot ? (size_t)(dot - name) + 1 : 0};
    bool is_own = assigned ? span_is(prefix, "cql") || span_is(prefix, "sort")
                           : prefix.length && (strncasecmp(name, "cql.", prefix.length) == 0 ||
                                               strncasecmp(name, "sort.", prefix.length) == 0);
    return dot && is_own ? dot + 1 : name;
}

static struct index find(struct scope *scope, const char *name)
{
    const char *bare = strncasecmp(name, "dc.", 3) == 0 ? name + 3 : name;
    const struct field *field = metamodel_field(scope->metamodel, span_of(bare));
    if (field && (bare == name || dublin_core_number(field->name)))
        return of_field(field);
    for (size_t i = 0; i < COUNT_OF(built_in); i++) {
        if (cql_is(built_in[i].name, name))
            return built_in[i];
    }
    for (field = scope->properties; field && field->name; field++) {
        if (cql_is(field->name, name))
            return (struct index){INDEX_PROPERTY, field->name, *field, NULL};
    }
    char *small = arena_strdup(scope->arena, name);
    for (char *c = small; *c; c++)
        *c = to_lower(*c);
    struct span scheme = span_of(strncmp(small, CLASS_FIELD ".", strlen(CLASS_FIELD ".")) == 0
                                     ? small + strlen(CLASS_FIELD ".")
                                     : "");
    if (is_plain_name(scheme) && classification_exists(scope->txn, scheme.data))
        return of_scheme(scope, scheme);
    bool is_lookup =
        scope->look_up && scope->look_up(scope->context, name, span_of(""), (struct bitset){0});
    return (struct index){.kind = is_lookup ? INDEX_LOOKUP : INDEX_UNKNOWN, .name = name};
}

static void diagnose_unknown(struct scope *scope, struct cql_word name)
{
    struct index *known;
    size_t count = indexes_list(scope, &known);
    size_t prefix_length = strcspn(name.text, ".") + 1;
    bool is_dublin_core = strncasecmp(name.text, "dc.", 3) == 0;
    bool has_known_set = !strchr(name.text, '.') || is_dublin_core ||
                         strncasecmp(name.text, CLASS_FIELD ".", prefix_length) == 0;
    struct nearest_name nearest = {.wanted = span_of(name.text + (is_dublin_core ? 3 : 0))};
    for (size_t i = 0; i < count; i++) {
        nearest_consider(&nearest, known[i].name);
        has_known_set |= strncasecmp(known[i].name, name.text, prefix_length) == 0;
    }
    struct buffer hint = {0};
    nearest_suggest(&nearest, &hint);
    if (!hint.length)
        buffer_add(&hint, strchr(name.text, '.')
                              ? "; `garner format list --json` and SRU's explain name the indexes"
                              : "; to look for several words, put them in quotation marks");
    diagnose(&scope->diagnostic, has_known_set ? DIAGNOSTIC_INDEX : DIAGNOSTIC_CONTEXT_SET,
             name.position,
             has_known_set ? span_of(name.text) : (struct span){name.text, prefix_length - 1},
             "there is no index '%.80s'%s", name.text, buffer_text(&hint));
    buffer_free(&hint);
}

struct index index_named(struct scope *scope, struct cql_word name,
                         const struct cql_prefix *prefixes)
{
    const struct cql_prefix *assigned = assignment_for(name.text, prefixes);
    const char *prefix = assigned ? usual_prefix(assigned->uri) : NULL;
    if (assigned && !prefix) {
        diagnose(&scope->diagnostic, DIAGNOSTIC_CONTEXT_SET, name.position, span_of(assigned->uri),
                 "the context set '%.200s' is not supported", assigned->uri);
        return (struct index){.name = name.text};
    }
    if (prefix)
        name.text = arena_printf(scope->arena, "%s.%s", prefix,
                                 name.text + (*assigned->name ? strlen(assigned->name) + 1 : 0));
    struct index index = find(scope, name.text);
    if (cql_is(name.text, "cql.resultSetId"))
        diagnose(&scope->diagnostic, DIAGNOSTIC_RESULT_SETS, name.position, span_of(""),
                 "no result sets are kept; repeat the query instead");
    else if (index.kind == INDEX_UNKNOWN)
        diagnose_unknown(scope, name);
    return index;
}
