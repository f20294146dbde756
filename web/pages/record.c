#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/escape.h"
#include "base/text/names.h"
#include "base/text/utf8.h"
#include "catalog/edit/curation.h"
#include "catalog/formats.h"
#include "catalog/ids.h"
#include "catalog/links.h"
#include "catalog/read/audience.h"
#include "catalog/read/record_json.h"
#include "catalog/sets.h"
#include "metamodel/dublin_core.h"

#include "web/pages/asking.h"
#include "web/pages/pages.h"

enum { MOST_VALUES_SHOWN = 500, LONGEST_SHOWN = 20000, LONGEST_FILTER = 200, LONGEST_TITLE = 600 };

const char *link_for(const char *value, struct arena *arena)
{
    struct span text = span_of(value);
    if (is_web_url(text))
        return strchr(value, ' ') ? NULL : value;
    text = span_from(text, span_starts_with(text, span_of("doi:")) ? strlen("doi:") : 0);
    if (!span_starts_with(text, span_of("10.")) || !span_contains(text, "/") ||
        span_contains(text, " "))
        return NULL;
    struct buffer link = {0};
    buffer_add(&link, "https://doi.org/");
    escape_percent(&link, text, "/.-_()");
    const char *kept = arena_text(arena, buffer_span(&link));
    buffer_free(&link);
    return kept;
}

enum status page_find_record(struct web_page *page, bool is_live, struct record *record)
{
    if (!record_find(&page->view, span_of(page_argument(page, "id")), record) ||
        !view_may_know(&page->view, &record->version))
        return error_set(&page->err, STATUS_NOT_FOUND, "no record has this id");
    return !is_live || view_may_read(&page->view, &record->version)
               ? STATUS_OK
               : error_set(&page->err, STATUS_NOT_FOUND, "this record was deleted");
}

static void add_class(struct web_page *page, const char *text, cJSON *value)
{
    struct arena *arena = &page->exchange->arena;
    struct class_entry entry;
    struct span notation = span_of(text);
    struct span name = notation;
    span_split(&notation, ':', &name);
    char *scheme = arena_text(arena, name);
    for (char *c = scheme; *c; c++)
        *c = to_lower(*c);
    if (!is_plain_name(span_of(scheme)) || !class_find(page->view.txn, scheme, notation, &entry))
        return;
    json_set_text(value, "filter",
                  arena_printf(arena, CLASS_FIELD ".%s:%.*s", scheme, SPAN_ARGS(entry.notation)));
    json_set_text(value, "text", arena_printf(arena, "%.*s (%s)", SPAN_ARGS(entry.label), text));
}

static void add_field(struct web_page *page, const cJSON *field, const cJSON *first)
{
    struct arena *arena = &page->exchange->arena;
    const struct field *traits = metamodel_field(page->view.metamodel, span_of(field->string));
    cJSON *row =
        first ? json_add_object(json_array_at(page->values, dublin_core_number(field->string) ||
                                                                    !strchr(field->string, '.')
                                                                ? "rows"
                                                                : "own_rows"))
              : NULL;
    size_t count = 0;
    if (row)
        json_set_text(row, "label",
                      first == field->child ? field_label(field->string, arena) : "Other title");
    for (const cJSON *item = first; item && count++ < MOST_VALUES_SHOWN; item = item->next) {
        cJSON *value = json_add_object(json_array_at(row, "values"));
        const char *link = link_for(item->valuestring, arena);
        json_set(value, "text", json_new_text(utf8_cut(span_of(item->valuestring), LONGEST_SHOWN)));
        json_set_text(value, "link", link);
        bool is_filter = !link && traits && traits->is_facet && traits->type <= FIELD_KEYWORD &&
                         strlen(item->valuestring) <= LONGEST_FILTER;
        json_set_text(value, "filter",
                      is_filter ? arena_printf(arena, "%s:%s", field->string, item->valuestring)
                                : NULL);
        if (traits && traits->type == FIELD_CLASS)
            add_class(page, item->valuestring, value);
        if (link && text_equal(field->string, "identifier") &&
            !json_member(page->values, "resource"))
            json_set_text(page->values, "resource", link);
    }
}

static void add_fields(struct web_page *page, const cJSON *fields)
{
    for (size_t i = 0; i < DUBLIN_CORE_COUNT; i++) {
        const cJSON *field = json_member(fields, dublin_core_names[i]);
        if (field)
            add_field(page, field,
                      text_equal(field->string, "title") ? field->child->next : field->child);
    }
    for (const cJSON *field = fields->child; field; field = field->next) {
        if (!dublin_core_number(field->string))
            add_field(page, field, field->child);
    }
}

static void add_links(struct web_page *page, struct links links, bool are_backward)
{
    struct view *view = &page->view;
    struct record other = {0};
    for (size_t i = 0;
         i < links.count && record_read(view->txn, links.items[i].other.number, &other); i++) {
        const struct link_type *type = links.items[i].type;
        const struct tuples *tuples = record_tuples(view->txn, &other);
        cJSON *json =
            json_add_object(json_array_at(page->values, are_backward          ? "backlinks"
                                                        : type->is_annotation ? "annotations"
                                                                              : "links"));
        json_set_text(json, "id", served_id(view, &other.version));
        json_set_text(json, "relation", field_label(type->name, &view->arena));
        json_set(json, "heading",
                 json_new_text(utf8_cut(tuples_first(tuples, "title"), LONGEST_TITLE)));
        json_set(json, "text",
                 json_new_text(utf8_cut(tuples_first(tuples, "description"), LONGEST_SHOWN)));
        json_set(json, "creator", json_new_text(tuples_first(tuples, "creator")));
        json_set_date(json, "time", other.version.datestamp);
        for (size_t k = 0; k < tuples->count; k++) {
            if (tuples->items[k].field.type != FIELD_NUMBER)
                continue;
            cJSON *figure = json_add_object(json_array_at(json, "figures"));
            json_set_text(figure, "label", field_label(tuples->items[k].field.name, &view->arena));
            json_set(figure, "value", json_new_text(tuples->items[k].value));
        }
    }
    record_free(&other);
}

static void add_origin(struct web_page *page, struct record *record)
{
    struct view *view = &page->view;
    const struct version *version = &record->version;
    cJSON *origin = json_object_at(page->values, "origin");
    json_set_text(origin, "base_url", version->origin.base_url);
    json_set_text(origin, "partner_datestamp", version->origin.datestamp);
    json_set_date(origin, "harvested",
                  *version->origin.base_url ? version->origin.harvest_date : 0);
    json_set_bool(origin, "is_altered", version_is(version, VERSION_ALTERED));
    for (struct span rest = arena_span(&view->arena, sets_of_record(view, record)), spec;
         span_split(&rest, ' ', &spec);) {
        if (span_is(spec, version->source))
            continue;
        cJSON *set = json_add_object(json_array_at(origin, "sets"));
        json_set(set, "spec", json_new_text(spec));
        json_set_text(set, "name", set_name(view, spec));
    }
    cJSON *prefixes = json_array_at(page->values, "prefixes");
    struct served_formats formats = formats_of_record(view, version);
    cJSON_AddItemToArray(prefixes, json_new_text(span_of(version->prefix)));
    for (size_t i = 0; i < formats.count; i++) {
        if (!text_equal(formats.items[i].prefix, version->prefix))
            cJSON_AddItemToArray(prefixes, json_new_text(span_of(formats.items[i].prefix)));
    }
}

static void show_record(struct web_page *page, struct record *record)
{
    const struct version *version = &record->version;
    const struct format *format = metamodel_format(page->view.metamodel, version->prefix);
    enum role role = actor_role(&page->exchange->actor, version->source);
    cJSON *json = record_to_json(&page->view, record, (struct texts){0});
    struct span title = utf8_cut(tuples_first(&record->tuples, "title"), LONGEST_TITLE);
    bool is_curated = version_is(version, VERSION_CURATED);
    json_set(page->values, "record", json);
    page_show(page, "record",
              arena_text(&page->view.arena, title.length ? title : span_of(version->original_id)));
    add_fields(page, json_member(json, "fields"));
    add_links(page, links_from(&page->view, version), false);
    add_links(page, links_to(&page->view, version), true);
    add_origin(page, record);
    json_set_bool(page->values, "is_unpublished", !version_is_public(version));
    json_set_bool(page->values, "is_inside", role >= ROLE_READER);
    json_set_bool(page->values, "may_edit",
                  curation_may_change(&page->view, &page->exchange->actor, version));
    json_set_bool(page->values, "may_review",
                  role >= ROLE_REVIEWER &&
                      (!is_curated || (format && format->link_count && title.length)));
}

static enum status make_record(struct web_page *page)
{
    struct record record = {0};
    enum status status = page_find_record(page, false, &record);
    if (status == STATUS_OK && view_may_read(&page->view, &record.version)) {
        show_record(page, &record);
    } else if (status == STATUS_OK) {
        page_show(page, "deleted", "This record was deleted");
        page->exchange->status = 410;
        json_set_text(page->values, "id", page_argument(page, "id"));
        json_set_date(page->values, "time", record.version.datestamp);
        json_set_bool(page->values, "is_inside",
                      view_is_inside(&page->view, record.version.source));
    }
    record_free(&record);
    return status;
}

void answer_record_page(struct exchange *exchange)
{
    page_answer(exchange, make_record);
}

/* As plain text, because a browser would run a partner's XHTML or SVG. */
static enum status make_xml(struct web_page *page)
{
    struct record record = {0};
    struct served_format format;
    struct buffer *reply = &page->exchange->reply;
    const char *prefix = page_argument(page, "prefix");
    enum status status = page_find_record(page, true, &record);
    if (status == STATUS_OK && (!*prefix || text_equal(prefix, record.version.prefix))) {
        links_hide(&page->view, &record);
        record_add_xml(page->view.txn, &record, reply);
    } else if (status == STATUS_OK &&
               (!format_named(&page->view, prefix, &format) ||
                record_render(&page->view, &record, &format, reply) == NOT_IN_THIS_FORMAT)) {
        status = error_set(&page->err, STATUS_NOT_FOUND, "the record cannot be had in this format");
    }
    page->exchange->content_type = TEXT_TYPE;
    record_free(&record);
    return status;
}

void answer_record_xml(struct exchange *exchange)
{
    page_answer(exchange, make_xml);
}
