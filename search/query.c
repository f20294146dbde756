/* Booleans, proximity and sort keys. */
#include "search/query.h"

#include "base/memory.h"

#include <strings.h>

enum { DEEPEST_SET = 4, FARTHEST = 1000 };

bool comparison_named(const char *name, enum comparison *comparison)
{
    static const char *const names[] = {"=", "<>", "<", "<=", ">", ">=", "within", "encloses"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (cql_is(name, names[i])) {
            *comparison = (enum comparison)i;
            return true;
        }
    }
    return false;
}

bool modifier_fits_type(const char *name, enum field_type type)
{
    return cql_is(name, type == FIELD_DATE     ? "isoDate"
                        : type == FIELD_NUMBER ? "number"
                                               : "string") ||
           (type == FIELD_URI && cql_is(name, "uri"));
}

struct criterion *criterion_join(struct scope *scope, struct criterion joined)
{
    return joined.left ? arena_copy(scope->arena, &joined, sizeof joined) : joined.right;
}

static void refuse(struct scope *scope, enum diagnostic_code code, struct cql_word word,
                   const char *reason)
{
    diagnose(&scope->diagnostic, code, word.position, span_of(word.text), "'%.60s': %s", word.text,
             reason);
}

static void read_distance(struct scope *scope, const struct cql_modifier *modifier,
                          struct criterion *near)
{
    unsigned long long distance = 0;
    if (!modifier->comparison.text ||
        !comparison_named(modifier->comparison.text, &near->comparison))
        refuse(scope, DIAGNOSTIC_PROXIMITY_RELATION, modifier->name,
               "write a comparison, such as distance<=3");
    else if (!span_to_number(span_of(modifier->value.text), FARTHEST, &distance))
        refuse(scope, DIAGNOSTIC_PROXIMITY_DISTANCE, modifier->value,
               "a distance is a whole number up to 1000");
    near->distance = (uint32_t)distance;
}

/* True if it can be judged by the values in one repeat of a group. */
static bool is_about_values(const struct criterion *criterion)
{
    if (criterion->left)
        return is_about_values(criterion->left) && is_about_values(criterion->right);
    return criterion->kind != MATCH_ALL && criterion->kind != MATCH_NUMBERS &&
           criterion->kind != MATCH_DATESTAMP &&
           !(criterion->field.name &&
             strncmp(criterion->field.name, "garner.", strlen("garner.")) == 0);
}

static void bind_proximity(struct scope *scope, const struct cql_node *node,
                           struct criterion *joined)
{
    const struct cql_modifier *distance = NULL;
    joined->kind = MATCH_NEAR;
    joined->comparison = IS_AT_MOST;
    joined->distance = 1;
    for (const struct cql_modifier *modifier = node->modifiers; modifier;
         modifier = modifier->next) {
        const char *name = name_without_cql_prefix(modifier->name.text, node->prefixes);
        bool is_assigned = modifier->value.text && text_equal(modifier->comparison.text, "=");
        if (cql_is(name, "unit") && is_assigned &&
            (cql_is(modifier->value.text, "element") || cql_is(modifier->value.text, "word")))
            joined->kind = cql_is(modifier->value.text, "word") ? MATCH_NEAR : MATCH_SAME_ELEMENT;
        else if (cql_is(name, "unit"))
            refuse(scope, DIAGNOSTIC_PROXIMITY_UNIT, is_assigned ? modifier->value : modifier->name,
                   "the units are word and element");
        else if (cql_is(name, "distance"))
            read_distance(scope, distance = modifier, joined);
        else if (cql_is(name, "ordered") || cql_is(name, "unordered"))
            joined->is_ordered = cql_is(name, "ordered");
        else
            refuse(scope, DIAGNOSTIC_BOOLEAN_MODIFIER, modifier->name,
                   "prox takes unit, distance, ordered and unordered");
    }
    if (joined->kind == MATCH_NEAR) {
        if (joined->left->kind != MATCH_PHRASE || joined->right->kind != MATCH_PHRASE)
            refuse(scope, DIAGNOSTIC_FEATURE, node->relation,
                   "a distance in words goes between two words or phrases");
    } else if (distance && (joined->distance ||
                            (joined->comparison != IS_EQUAL && joined->comparison != IS_AT_MOST))) {
        refuse(scope, DIAGNOSTIC_PROXIMITY_DISTANCE, distance->name,
               "with unit=element the distance is 0");
    } else if (joined->is_ordered) {
        refuse(scope, DIAGNOSTIC_PROXIMITY_ORDERING, node->relation, "unit=element has no order");
    } else if (!is_about_values(joined)) {
        refuse(scope, DIAGNOSTIC_FEATURE, node->relation,
               "unit=element goes between conditions on fields");
    }
}

static struct criterion *bind(struct scope *scope, const struct cql_node *node, unsigned set_depth)
{
    if (!node->left)
        return clause_bind(scope, node, set_depth);
    const char *name = node->relation.text;
    struct criterion joined = {.kind = cql_is(name, "and")  ? MATCH_AND
                                       : cql_is(name, "or") ? MATCH_OR
                                                            : MATCH_NOT};
    joined.left = bind(scope, node->left, set_depth);
    joined.right = bind(scope, node->right, set_depth);
    if (cql_is(name, "prox"))
        bind_proximity(scope, node, &joined);
    else if (node->modifiers)
        refuse(scope, DIAGNOSTIC_BOOLEAN_MODIFIER, node->modifiers->name,
               "and, or and not take no modifier");
    return criterion_join(scope, joined);
}

struct criterion *query_bind_set(struct scope *scope, const struct set_config *set,
                                 unsigned set_depth)
{
    struct cql cql;
    if (set_depth == DEEPEST_SET)
        diagnose(&scope->diagnostic, DIAGNOSTIC_CANNOT_PROCESS, 0, span_of(set->spec),
                 "the set '%s' is defined by itself, or by over %d others in a row", set->spec,
                 DEEPEST_SET);
    if (scope_goes_on(scope) &&
        cql_parse(span_of(set->query), scope->arena, &cql, &scope->diagnostic))
        return bind(scope, cql.root, set_depth + 1);
    return arena_copy(scope->arena, &(struct criterion){.kind = MATCH_PHRASE},
                      sizeof(struct criterion));
}

static void read_sort_modifier(struct scope *scope, const struct cql_node *node,
                               const struct cql_modifier *modifier, struct sort_key *key)
{
    const char *name = name_without_cql_prefix(modifier->name.text, node->prefixes);
    if (cql_is(name, "ascending") || cql_is(name, "descending"))
        key->is_descending = cql_is(name, "descending");
    else if (cql_is(name, "missingLow") || cql_is(name, "missingHigh"))
        key->missing = cql_is(name, "missingLow") ? MISSING_LOW : MISSING_HIGH;
    else if (strncasecmp(name, "missing", strlen("missing")) == 0)
        refuse(scope, DIAGNOSTIC_SORT_MISSING_VALUE, modifier->name,
               "missing values come last, or as missingLow or missingHigh says");
    else if (cql_is(name, "respectCase"))
        refuse(scope, DIAGNOSTIC_SORT_CASE, modifier->name, "sorting ignores letter case");
    else if (!cql_is(name, "ignoreCase") && !cql_is(name, "ignoreAccents") &&
             !modifier_fits_type(name, key->index.field.type))
        refuse(scope, DIAGNOSTIC_SORT_SEQUENCE, modifier->name,
               "a sort key takes ascending, descending, missingLow and missingHigh");
}

static void add_sort_key(struct scope *scope, struct query *query, const struct cql_node *node)
{
    bool is_relevance = cql_is(node->index.text, "relevance");
    struct sort_key key = {.index = {.kind = INDEX_ALL_TEXT, .name = "relevance"},
                           .is_descending = is_relevance};
    if (!is_relevance)
        key.index = index_named(scope, node->index, node->prefixes);
    key.spelling = node->prefixes ? key.index.name : node->index.text;
    if (!is_relevance && key.index.kind != INDEX_FIELD && key.index.kind != INDEX_DATESTAMP &&
        !text_equal(key.index.name, "rec.identifier"))
        refuse(scope, DIAGNOSTIC_SORT_PATH, node->index,
               "sort by a field, rec.identifier, rec.lastModificationDate or relevance");
    for (const struct cql_modifier *modifier = node->modifiers; modifier; modifier = modifier->next)
        read_sort_modifier(scope, node, modifier, &key);
    if (query->sort_key_count == MOST_SORT_KEYS)
        diagnose(&scope->diagnostic, DIAGNOSTIC_TOO_MANY_SORT_KEYS, node->index.position,
                 span_of("8"), "there are over %d sort keys", MOST_SORT_KEYS);
    else
        query->sort_keys[query->sort_key_count++] = key;
}

bool query_add_sort_key(struct scope *scope, struct query *query, struct span text)
{
    struct span name = text;
    span_split(&text, ':', &name);
    struct cql_modifier direction = {.name.text = span_is(text, "desc") ? "descending"
                                                  : span_is(text, "asc")
                                                      ? "ascending"
                                                      : arena_text(scope->arena, text)};
    add_sort_key(scope, query,
                 &(struct cql_node){.index.text = arena_text(scope->arena, name),
                                    .modifiers = text.length ? &direction : NULL});
    return !scope->diagnostic.code;
}

bool query_parse(struct scope *scope, struct span text, struct query *query)
{
    struct cql cql;
    *query = (struct query){0};
    if (!cql_parse(text, scope->arena, &cql, &scope->diagnostic))
        return false;
    query->root = bind(scope, cql.root, 0);
    query->unsorted_length = cql.unsorted.length;
    for (size_t i = 0; i < cql.sort_key_count; i++)
        add_sort_key(scope, query, &cql.sort_keys[i]);
    return !scope->diagnostic.code;
}
