#include "catalog/sets.h"

#include "base/log.h"
#include "base/memory.h"
#include "catalog/ids.h"
#include "catalog/read/search.h"
#include "search/evaluate.h"
#include "search/match.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

const char *set_name(struct view *view, struct span spec)
{
    const struct set_config *set = config_set(view->config, arena_text(&view->arena, spec));
    struct span name = span_of(set ? set->name : NULL);
    if (!set)
        table_get(view->txn, TABLE_SET_NAMES, spec, &name);
    return arena_text(&view->arena, name.length ? name : spec);
}

static void add_set(struct view *view, struct served_sets *sets, struct span spec)
{
    sets->items = arena_extend(&view->arena, sets->items, sets->count, sizeof *sets->items);
    sets->items[sets->count++] =
        (struct served_set){arena_text(&view->arena, spec), set_name(view, spec)};
}

struct served_sets sets_after(struct view *view, const char *after, size_t most)
{
    struct served_sets sets = {0};
    struct scan scan = scan_of(view->txn, TABLE_SETS, span_of(""));
    scan_skip_to(&scan, name_key(after));
    while (sets.count < most && scan_next(&scan))
        add_set(view, &sets, scan.row.key);
    for (size_t i = 0; i < view->config->sets.count; i++) {
        if (strcmp(config_set_at(view->config, i)->spec, after) > 0)
            add_set(view, &sets, span_of(config_set_at(view->config, i)->spec));
    }
    if (sets.count)
        qsort(sets.items, sets.count, sizeof *sets.items, compare_texts);
    sets.count = size_min(sets.count, most);
    return sets;
}

size_t sets_count(struct view *view)
{
    return table_count(view->txn, TABLE_SETS) + view->config->sets.count;
}

/* A set is the same for everyone, so it is bound as the public would search. */
static bool bind(struct view *view, struct scope *scope, const struct set_config *set,
                 struct query *query)
{
    struct audience audience = view->audience;
    view->audience = (struct audience){0};
    bool is_bound = query_parse(scope, span_of(set->query), query);
    view->audience = audience;
    return is_bound;
}

enum status sets_check(struct view *view, struct error *err)
{
    for (size_t i = 0; i < view->config->sets.count; i++) {
        const struct set_config *set = config_set_at(view->config, i);
        struct scope scope = view_scope(view);
        struct query query;
        struct bitset records =
            index_select(view->txn, CURRENT_ALL, whole_log, FIELD_SOURCE, span_of(set->spec));
        size_t count = bitset_count(records);
        bitset_free(&records);
        if (count)
            return error_set(err, STATUS_USAGE,
                             CONFIG_FILE ": sets.%s has the name of a source; choose another",
                             set->spec);
        if (!bind(view, &scope, set, &query))
            return error_set(err, STATUS_USAGE, CONFIG_FILE ": sets.%s.query: %s", set->spec,
                             scope.diagnostic.err.message);
    }
    return STATUS_OK;
}

/* An empty list would tell harvesters that nothing has changed, so a query that fails is a failure.
 */
static void add_matching(struct view *view, const struct set_config *set, struct range range,
                         struct bitset members)
{
    struct scope scope = view_scope(view);
    struct query query;
    struct bitset matching = current_numbers(view->txn, CURRENT_PUBLIC, range);
    bitset_subtract(members, matching);
    if (bind(view, &scope, set, &query))
        criterion_narrow(&scope, query.root, range, matching);
    if (scope.diagnostic.code)
        txn_fail(view->txn, STATUS_FAILED, "the query of the set '%s' fails: %s", set->spec,
                 scope.diagnostic.err.message);
    bitset_or(members, matching);
    bitset_free(&matching);
}

struct bitset set_members(struct view *view, const char *spec, struct range range)
{
    if (!spec)
        return current_numbers(view->txn, CURRENT_LISTED, range);
    struct bitset members =
        index_select(view->txn, CURRENT_LISTED, range, FIELD_SET, span_of(spec));
    if (config_set(view->config, spec))
        add_matching(view, config_set(view->config, spec), range, members);
    return members;
}

static struct criterion *const *set_criteria(struct view *view)
{
    if (view->set_criteria)
        return view->set_criteria;
    view->set_criteria = arena_zeroed(&view->arena, view->config->sets.count, sizeof(void *));
    for (size_t i = 0; i < view->config->sets.count; i++) {
        struct scope scope = view_scope(view);
        struct query query;
        view->set_criteria[i] =
            bind(view, &scope, config_set_at(view->config, i), &query) ? query.root : NULL;
    }
    return view->set_criteria;
}

struct span sets_of_record(struct view *view, struct record *record)
{
    const struct version *version = &record->version;
    if (!view->config->sets.count && version_is_public(version))
        return span_of(version->sets);
    struct buffer *sets = &view->scratch;
    sets->length = 0;
    for (struct span rest = span_of(version->sets), spec; span_split(&rest, ' ', &spec);) {
        char name[LONGEST_KEY] = "";
        memcpy(name, spec.data, size_min(spec.length, sizeof name - 1));
        if (set_is_within(spec, span_of(version->source)) ||
            (!version_is_public(version) && config_set(view->config, name)))
            buffer_printf(sets, "%s%.*s", sets->length ? " " : "", SPAN_ARGS(spec));
    }
    struct scope scope = view_scope(view);
    for (size_t i = 0; i < view->config->sets.count && version_is_public(version); i++) {
        const struct criterion *criterion = set_criteria(view)[i];
        if (criterion && criterion_matches(&scope, criterion, record))
            buffer_printf(sets, " %s", config_set_at(view->config, i)->spec);
    }
    sets_tidy(sets);
    return buffer_span(sets);
}
