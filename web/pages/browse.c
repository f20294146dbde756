/* The home page, and browsing by source, set and class. */
#include "base/memory.h"
#include "base/text/names.h"
#include "catalog/read/audience.h"
#include "catalog/sets.h"
#include "search/evaluate.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"
#include "web/api/api.h"
#include "web/pages/asking.h"
#include "web/pages/pages.h"

enum {
    ENTRIES_SHOWN = 200,
    SOURCES_ON_HOME_PAGE = 12,
    SUBJECTS_ON_HOME_PAGE = 16,
    DEEPEST_TRAIL = 100
};

static struct bitset readable(struct web_page *page)
{
    struct bitset numbers = view_readable(&page->view, whole_log);
    arena_adopt(&page->view.arena, numbers.words, free);
    return numbers;
}

static cJSON *add_entry(struct web_page *page, const char *list, struct span key, struct span label,
                        size_t count)
{
    cJSON *entry = json_add_object(json_array_at(page->values, list));
    json_set(entry, "key", json_new_text(key));
    json_set(entry, "label", json_new_text(label));
    json_set_count(entry, "count", count);
    return entry;
}

static void add_facet_entries(struct web_page *page, const char *list, const char *field,
                              struct bitset numbers, size_t most)
{
    struct scope scope = view_scope(&page->view);
    struct facet facet = facet_count(&scope, field, numbers, most);
    for (size_t i = 0; i < facet.count; i++)
        add_entry(page, list, facet.values[i].value, facet.values[i].value, facet.values[i].count);
    json_set_count(page->values, arena_printf(&page->view.arena, "%s_count", list), facet.distinct);
}

static void add_virtual_sets(struct web_page *page, struct bitset numbers)
{
    for (size_t i = 0; i < page->view.config->sets.count; i++) {
        const struct set_config *set = config_set_at(page->view.config, i);
        struct scope scope = view_scope(&page->view);
        struct bitset members = bitset_copy(numbers);
        struct query query;
        if (query_parse(&scope, span_of(set->query), &query))
            criterion_narrow(&scope, query.root, whole_log, members);
        if (!scope.diagnostic.code)
            add_entry(page, "collections", span_of(set->spec),
                      span_of(set_name(&page->view, span_of(set->spec))), bitset_count(members));
        bitset_free(&members);
    }
}

static void add_schemes(struct web_page *page)
{
    struct scope scope = view_scope(&page->view);
    struct index *indexes;
    size_t count = indexes_list(&scope, &indexes);
    for (size_t i = 0; i < count; i++) {
        if (indexes[i].kind == INDEX_CLASS)
            add_entry(page, "schemes", span_of(indexes[i].scheme),
                      span_of(field_label(indexes[i].name, &page->view.arena)), 0);
    }
}

static enum status make_home(struct web_page *page)
{
    struct bitset numbers = readable(page);
    json_set_count(page->values, "total", bitset_count(numbers));
    json_set_bool(page->values, "has_users", table_count(page->view.txn, TABLE_ACCOUNTS) > 0);
    json_set_bool(page->values, "has_sources", page->view.config->sources.count > 0);
    json_set_text(page->values, "oai_url", exchange_url(page->exchange, "/oai"));
    add_facet_entries(page, "sources", FIELD_SOURCE, numbers, SOURCES_ON_HOME_PAGE);
    add_facet_entries(page, "subjects", "subject", numbers, SUBJECTS_ON_HOME_PAGE);
    page_show(page, "home", NULL);
    return STATUS_OK;
}

void answer_home_page(struct exchange *exchange)
{
    page_answer(exchange, make_home);
}

/* True for the entries of the present page; notes whether another follows. */
static bool is_on_page(struct web_page *page, size_t place, size_t start)
{
    if (place == start + ENTRIES_SHOWN)
        json_set_count(page->values, "more", place);
    return place >= start && place < start + ENTRIES_SHOWN;
}

static enum status show_set(struct web_page *page, const char *spec, size_t start)
{
    struct view *view = &page->view;
    struct scope scope = view_scope(view);
    struct bitset numbers = readable(page);
    struct bitset having = bitset_new(numbers.word_count * 64);
    index_collect(view->txn, whole_log, FIELD_SET, span_of(spec), having);
    bitset_and(numbers, having);
    bitset_free(&having);
    if (!bitset_count(numbers))
        return error_set(&page->err, STATUS_NOT_FOUND, "no record is in this set");
    struct facet_order by_bytes = {.is_by_value = true, .respects_case = true};
    struct facet facet = facet_count_in_order(&scope, FIELD_SET, numbers, SIZE_MAX, by_bytes);
    struct span beneath = span_of(arena_printf(&view->arena, "%s:", spec));
    for (size_t i = 0, place = 0; i < facet.count; i++) {
        struct span child = facet.values[i].value;
        if (!span_starts_with(child, beneath) ||
            span_contains(span_from(child, beneath.length), ":") ||
            !is_on_page(page, place++, start))
            continue;
        const char *inner = arena_printf(&view->arena, "%.*s:", SPAN_ARGS(child));
        size_t next = i + 1;
        while (next < facet.count && span_compare(facet.values[next].value, span_of(inner)) < 0)
            next++;
        cJSON *entry = add_entry(page, "entries", child, span_of(set_name(view, child)),
                                 facet.values[i].count);
        json_set_bool(entry, "has_children",
                      next < facet.count &&
                          span_starts_with(facet.values[next].value, span_of(inner)));
    }
    for (const char *colon = spec; (colon = strchr(colon + 1, ':'));)
        add_entry(page, "trail", (struct span){spec, (size_t)(colon - spec)},
                  span_of(set_name(view, (struct span){spec, (size_t)(colon - spec)})), 0);
    json_set_text(page->values, "way", "set");
    json_set_text(page->values, "index", FIELD_SET);
    json_set_text(page->values, "here", spec);
    json_set_count(page->values, "total", bitset_count(numbers));
    page_show(page, "tree", set_name(view, span_of(spec)));
    return STATUS_OK;
}

static void add_trail(struct web_page *page, const char *scheme, const struct class_entry *entry,
                      unsigned depth)
{
    struct class_entry parent;
    if (!entry->parent_count || depth == DEEPEST_TRAIL ||
        !class_get(page->view.txn, scheme, class_parent(entry, 0), &parent))
        return;
    add_trail(page, scheme, &parent, depth + 1);
    add_entry(page, "trail", parent.notation, parent.label, 0);
}

static enum status show_class(struct web_page *page, const char *scheme, const char *notation,
                              size_t start)
{
    struct view *view = &page->view;
    const char *index = arena_printf(&view->arena, CLASS_FIELD ".%s", scheme);
    struct class_entry here = {.number = CLASS_TOP,
                               .label = span_of(field_label(index, &view->arena))};
    if (*notation)
        add_entry(page, "trail", span_of(""), here.label, 0);
    if (!is_plain_name(span_of(scheme)) || !classification_exists(view->txn, scheme) ||
        (*notation && !class_find(view->txn, scheme, span_of(notation), &here)))
        return error_set(&page->err, STATUS_NOT_FOUND, "there is no such class");
    struct class_counts counts = classes_count(view->txn, scheme, readable(page), &view->arena);
    struct class_entry child = {0};
    struct class_entry grandchild;
    for (size_t place = 0; place <= start + ENTRIES_SHOWN &&
                           class_next_child(view->txn, scheme, here.number, child.number, &child);
         place++) {
        if (!is_on_page(page, place, start))
            continue;
        cJSON *entry = add_entry(page, "entries", child.notation, child.label,
                                 class_count_of(counts, child.number));
        json_set_bool(entry, "has_children",
                      class_next_child(view->txn, scheme, child.number, 0, &grandchild));
        json_set_bool(entry, "shows_key", !span_starts_with(child.label, child.notation));
    }
    add_trail(page, scheme, &here, 0);
    json_set_text(page->values, "way", arena_printf(&view->arena, "scheme=%s&class", scheme));
    json_set_text(page->values, "index", index);
    json_set_text(page->values, "here", notation);
    json_set_count(page->values, "total", class_count_of(counts, here.number));
    page_show(page, "tree", arena_text(&view->arena, here.label));
    return STATUS_OK;
}

static enum status make_browse(struct web_page *page)
{
    size_t start = 0;
    if (argument_number(page->exchange, "start", UINT32_MAX, &start, &page->err) != STATUS_OK)
        return STATUS_USAGE;
    if (*page_argument(page, "set"))
        return show_set(page, page_argument(page, "set"), start);
    if (*page_argument(page, "scheme"))
        return show_class(page, page_argument(page, "scheme"), page_argument(page, "class"), start);
    struct bitset numbers = readable(page);
    add_facet_entries(page, "sources", FIELD_SOURCE, numbers, SIZE_MAX);
    add_virtual_sets(page, numbers);
    add_schemes(page);
    page_show(page, "browse", "Browse");
    return STATUS_OK;
}

void answer_browse_page(struct exchange *exchange)
{
    page_answer(exchange, make_browse);
}
