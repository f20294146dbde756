#include "base/memory.h"
#include "base/text/names.h"
#include "catalog/export/export.h"
#include "catalog/sets.h"
#include "web/api/api.h"
#include "web/pages/asking.h"
#include "web/pages/highlight.h"
#include "web/pages/pages.h"

enum {
    PAGE_SIZE = 20,
    VALUES_SHOWN = 8,
    CREATORS_SHOWN = 4,
    TITLE_BYTES = 300,
    EXCERPT_BYTES = 260,
    MOST_SCHEMES = 3
};
enum { MOST_DOWNLOADED = 10000, LARGEST_DOWNLOAD = 64 * 1024 * 1024 };

static const char *const usual_facets[] = {"garner.source", "type",    "date",
                                           "creator",       "subject", "language"};
static const char *const orders[][2] = {{"", "Relevance"},
                                        {"date:desc", "Newest first"},
                                        {"date", "Oldest first"},
                                        {"title", "Title"},
                                        {"rec.lastModificationDate:desc", "Recently added"}};

static const char *first_of(const cJSON *fields, const char *name)
{
    return cJSON_GetStringValue(cJSON_GetArrayItem(json_member(fields, name), 0));
}

static void add_hit(struct web_page *page, const struct criterion *criterion, const cJSON *record,
                    cJSON *hits)
{
    const cJSON *fields = json_member(record, "fields");
    const cJSON *creators = json_member(fields, "creator");
    const cJSON *identifiers = json_member(fields, "identifier");
    cJSON *hit = json_add_object(hits);
    json_set_text(hit, "id", json_text(record, "id"));
    json_set_text(hit, "host", json_text(record, "host"));
    json_set_text(hit, "source", json_text(record, "source"));
    json_set_bool(hit, "is_unpublished",
                  cJSON_IsFalse(json_member(json_member(record, "properties"), "published")));
    json_set(hit, "heading",
             highlight(criterion, "title", span_of(first_of(fields, "title")), TITLE_BYTES));
    json_set(hit, "excerpt",
             highlight(criterion, "description", span_of(first_of(fields, "description")),
                       EXCERPT_BYTES));
    json_set_text(hit, "date", first_of(fields, "date"));
    json_set_text(hit, "type", first_of(fields, "type"));
    cJSON *shown = json_array_at(hit, "creators");
    for (const cJSON *creator = creators ? creators->child : NULL;
         creator && cJSON_GetArraySize(shown) < CREATORS_SHOWN; creator = creator->next)
        json_set(json_add_object(shown), "pieces",
                 highlight(criterion, "creator", span_of(creator->valuestring), TITLE_BYTES));
    json_set_bool(hit, "has_more_creators", cJSON_GetArraySize(creators) > CREATORS_SHOWN);
    for (const cJSON *identifier = identifiers ? identifiers->child : NULL;
         identifier && !json_text(hit, "link"); identifier = identifier->next)
        json_set_text(hit, "link", link_for(identifier->valuestring, &page->exchange->arena));
}

static bool is_chosen(const struct web_page *page, const char *name, const char *value)
{
    const struct arguments *arguments = &page->exchange->arguments;
    for (size_t i = 0; i < arguments->count; i++) {
        if (span_is(arguments->items[i].name, name) && span_is(arguments->items[i].value, value))
            return true;
    }
    return false;
}

static void add_facet(struct web_page *page, const struct facet *facet, cJSON *facets)
{
    struct arena *arena = &page->exchange->arena;
    cJSON *values = must_have(cJSON_CreateArray());
    for (size_t i = 0; i < facet->count; i++) {
        const struct facet_value *counted = &facet->values[i];
        const char *filter =
            arena_printf(arena, "%s:%.*s", facet->index.name, SPAN_ARGS(counted->value));
        if (is_chosen(page, "f", filter))
            continue;
        cJSON *value = json_add_object(values);
        json_set(value, "label",
                 json_new_text(counted->label.length ? counted->label : counted->value));
        json_set_count(value, "count", counted->count);
        json_set_text(value, "filter", filter);
    }
    if (!values->child) {
        cJSON_Delete(values);
        return;
    }
    cJSON *json = json_add_object(facets);
    json_set_text(json, "label",
                  text_equal(facet->index.name, "date") ? "Year"
                                                        : field_label(facet->index.name, arena));
    json_set(json, "values", values);
}

static void add_filters(struct web_page *page)
{
    struct arena *arena = &page->exchange->arena;
    struct texts filters = argument_texts(page->exchange, "f");
    for (size_t i = 0; i < filters.count; i++) {
        struct span value = span_of(filters.items[i]);
        struct span name = value;
        span_split(&value, ':', &name);
        cJSON *filter = json_add_object(json_array_at(page->values, "filters"));
        json_set_text(filter, "filter", filters.items[i]);
        json_set_text(filter, "label", field_label(arena_text(arena, name), arena));
        json_set_text(filter, "value",
                      span_is(name, "garner.set") ? set_name(&page->view, value) : value.data);
        json_set_text(filter, "without", asking_without(page, "f", filters.items[i]));
    }
}

static void add_controls(struct web_page *page)
{
    json_set_text(page->values, "q", page_argument(page, "q"));
    json_set_text(page->values, "sort", page_argument(page, "sort"));
    json_set_text(page->values, "asked", asking_without(page, NULL, NULL));
    json_set_text(page->values, "unsorted", asking_without(page, "sort", NULL));
    add_filters(page);
    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        cJSON *order = json_add_object(json_array_at(page->values, "orders"));
        json_set_text(order, "key", orders[i][0]);
        json_set_text(order, "label", orders[i][1]);
        json_set_bool(order, "is_chosen", text_equal(orders[i][0], page_argument(page, "sort")));
    }
    const cJSON *remotes = json_member(page->view.config->json, "remotes");
    for (const cJSON *remote = remotes ? remotes->child : NULL; remote; remote = remote->next) {
        cJSON *host = json_add_object(json_array_at(page->values, "hosts"));
        json_set_text(host, "name", remote->string);
        json_set_bool(host, "is_chosen", is_chosen(page, "remote", remote->string));
    }
}

static struct texts facet_names(struct web_page *page)
{
    struct arena *arena = &page->exchange->arena;
    struct texts names = {
        arena_zeroed(arena, COUNT_OF(usual_facets) + MOST_SCHEMES, sizeof(void *)),
        COUNT_OF(usual_facets)};
    memcpy(names.items, usual_facets, sizeof usual_facets);
    struct scope scope = view_scope(&page->view);
    struct index *indexes;
    size_t count = indexes_list(&scope, &indexes);
    for (size_t i = 0; i < count && names.count < COUNT_OF(usual_facets) + MOST_SCHEMES; i++) {
        if (indexes[i].kind == INDEX_CLASS)
            names.items[names.count++] = indexes[i].name;
    }
    return names;
}

static void add_result(struct web_page *page, const struct search_result *result, size_t number)
{
    cJSON *values = page->values;
    const cJSON *found =
        json_keep(search_to_json(&page->view, result, SIZE_MAX), &page->exchange->arena);
    const cJSON *remotes = json_member(found, "remotes");
    size_t total = (size_t)json_integer(found, "total");
    cJSON *hits = json_array_at(values, "hits");
    for (const cJSON *record = json_member(found, "records")->child; record; record = record->next)
        add_hit(page, result->query.root, record, hits);
    for (size_t i = 0; i < result->facet_names.count; i++)
        add_facet(page, &result->facets[i], json_array_at(values, "facets"));
    for (const cJSON *host = remotes ? remotes->child : NULL; host; host = host->next) {
        if (!json_text(host, "error"))
            continue;
        cJSON *failure = json_add_object(json_array_at(values, "failed_hosts"));
        json_set_text(failure, "name", host->string);
        json_set_text(failure, "error", json_text(host, "error"));
    }
    json_set_count(values, "total", total);

    json_set_count(values, "first", (number - 1) * PAGE_SIZE + 1);
    json_set_count(values, "page", number);
    json_set_count(values, "pages", total > PAGE_SIZE ? (total + PAGE_SIZE - 1) / PAGE_SIZE : 0);
    json_set_count(values, "previous", number - 1);
    json_set_count(values, "next", number * PAGE_SIZE < total ? number + 1 : 0);
    size_t local = bitset_count(result->numbers);
    json_set_bool(values, "can_download", local && local <= MOST_DOWNLOADED);
}

static enum status make_search(struct web_page *page)
{
    size_t number = 1;
    if (argument_number(page->exchange, "page", UINT32_MAX / PAGE_SIZE, &number, &page->err) !=
        STATUS_OK)
        return STATUS_USAGE;
    number = size_max(number, 1);
    struct search_request request = {
        .query = asking_to_cql(page),
        .sort = argument_texts(page->exchange, "sort"),
        .facets = facet_names(page),
        .remotes = argument_texts(page->exchange, "remote"),
        .offset = (number - 1) * PAGE_SIZE,
        .limit = PAGE_SIZE,
        .facet_limit = VALUES_SHOWN,
        .stop = page->exchange->site->stop,
    };
    struct search_result result;
    page_show(page, "search", *page_argument(page, "q") ? page_argument(page, "q") : "All records");
    add_controls(page);
    enum status status = search(&page->view, &request, &result, &page->err);
    if (status == STATUS_OK)
        add_result(page, &result, number);
    size_t total = (size_t)json_integer(page->values, "total");
    if (total && request.offset >= total)
        page_redirect(page, "search?%s&page=%zu", asking_without(page, NULL, NULL),
                      (total + PAGE_SIZE - 1) / PAGE_SIZE);
    if (status != STATUS_USAGE)
        return status;
    page->exchange->status = http_status_of(status);
    json_set_text(page->values, "mistake", page->err.message);
    return STATUS_OK;
}

void answer_search_page(struct exchange *exchange)
{
    page_answer(exchange, make_search);
}

static enum status add_to_reply(void *reply, struct span bytes, struct error *err)
{
    struct buffer *out = reply;
    buffer_add_span(out, bytes);
    return out->length <= LARGEST_DOWNLOAD
               ? STATUS_OK
               : error_set(err, STATUS_USAGE,
                           "the download is over the limit of 64 MiB; narrow the search");
}

static enum status make_download(struct web_page *page)
{
    static const char *const kinds[][2] = {[EXPORT_JSONL] = {"jsonl", "application/x-ndjson"},
                                           [EXPORT_XML] = {"xml", "application/xml"},
                                           [EXPORT_CSV] = {"csv", "text/csv; charset=utf-8"}};
    struct exchange *exchange = page->exchange;
    struct search_result result;
    struct progress progress = {0};
    struct export_request request = {.chosen = &result.numbers,
                                     .has_unpublished = page->view.audience.is_staff,
                                     .progress = &progress,
                                     .stop = exchange->site->stop,
                                     .write = add_to_reply,
                                     .context = &exchange->reply};
    while (request.format < EXPORT_CSV &&
           !text_equal(kinds[request.format][0], page_argument(page, "format")))
        request.format++;
    enum status status = search(
        &page->view, &(struct search_request){.query = asking_to_cql(page), .stop = request.stop},
        &result, &page->err);
    if (status == STATUS_OK && result.total > MOST_DOWNLOADED)
        return error_set(
            &page->err, STATUS_USAGE,
            "a download holds at most 10,000 records; narrow the search, or harvest over OAI-PMH");
    if (status == STATUS_OK)
        status = export_records(&page->view, &request, &page->err);
    if (status != STATUS_OK)
        return status;
    exchange->content_type = kinds[request.format][1];
    exchange_add_header(exchange, "Content-Disposition",
                        arena_printf(&exchange->arena, "attachment; filename=\"records.%s\"",
                                     kinds[request.format][0]));
    return STATUS_OK;
}

void answer_download(struct exchange *exchange)
{
    page_answer(exchange, make_download);
}
