/* The routes that search records and read sources. */
#include "base/memory.h"
#include "catalog/read/audience.h"
#include "catalog/read/search.h"
#include "catalog/sources/sources.h"
#include "web/api/api.h"
#include "web/routes.h"

enum { LARGEST_LIST = 32 * 1024 * 1024 };

static enum status send_hits(struct exchange *exchange, struct view *view, struct span query,
                             struct error *err)
{
    struct search_request request = {
        .query = query,
        .sort = argument_texts(exchange, "sort"),
        .facets = argument_texts(exchange, "facet"),
        .fields = argument_texts(exchange, "fields"),
        .remotes = argument_texts(exchange, "remote"),
        .limit = USUAL_LIMIT,
        .facet_limit = USUAL_FACET_LIMIT,
        .stop = exchange->site->stop,
    };
    struct search_result result;
    if (argument_number(exchange, "limit", LARGEST_LIMIT, &request.limit, err) != STATUS_OK ||
        argument_number(exchange, "offset", UINT32_MAX, &request.offset, err) != STATUS_OK ||
        argument_number(exchange, "facet_limit", LARGEST_FACET_LIMIT, &request.facet_limit, err) !=
            STATUS_OK)
        return STATUS_USAGE;
    enum status status = search(view, &request, &result, err);
    if (status != STATUS_OK)
        return status;
    cJSON *json = search_to_json(view, &result, LARGEST_LIST);
    if (!json)
        return error_set(
            err, STATUS_USAGE,
            "these records are over the limit of 32 MiB together; ask with a lower limit");
    api_send(exchange, 200, json);
    return STATUS_OK;
}

static enum status send_search(struct exchange *exchange, struct view *view, struct error *err)
{
    const struct argument *query = arguments_find(&exchange->arguments, "q");
    if (!query)
        return error_set(err, STATUS_USAGE,
                         "q must give a query in CQL; cql.allRecords=1 finds all");
    return send_hits(exchange, view, query->value, err);
}

void answer_search(struct exchange *exchange)
{
    api_read(exchange, send_search);
}

static enum status send_records(struct exchange *exchange, struct view *view, struct error *err)
{
    struct span source = span_of(arguments_text(&exchange->arguments, "source"));
    struct buffer query = {0};
    buffer_add(&query, source.length ? "garner.source = " : "cql.allRecords = ");
    cql_add_quoted(&query, source.length ? source : span_of("1"));
    enum status status = send_hits(exchange, view, buffer_span(&query), err);
    buffer_free(&query);
    return status;
}

void answer_records(struct exchange *exchange)
{
    if (arguments_find(&exchange->arguments, "id"))
        answer_record(exchange);
    else
        api_read(exchange, send_records);
}

static enum status send_sources(struct exchange *exchange, struct view *view, struct error *err)
{
    (void)err;
    cJSON *json = must_have(cJSON_CreateObject());
    cJSON *sources = json_array_at(json, "sources");
    struct texts names = source_names(view);
    for (size_t i = 0; i < names.count; i++) {
        if (source_is_visible(view, names.items[i]))
            cJSON_AddItemToArray(sources, source_to_json(view, names.items[i],
                                                         view_is_inside(view, names.items[i])));
    }
    api_send(exchange, 200, json);
    return STATUS_OK;
}

void answer_sources(struct exchange *exchange)
{
    api_read(exchange, send_sources);
}

static enum status find_source(struct exchange *exchange, struct view *view, struct error *err)
{
    if (source_must_exist(view, exchange->captured, err) == STATUS_OK &&
        source_is_visible(view, exchange->captured))
        return STATUS_OK;
    return error_set(err, STATUS_NOT_FOUND, "there is no such source; /api/sources lists them");
}

static enum status send_source(struct exchange *exchange, struct view *view, struct error *err)
{
    enum status status = find_source(exchange, view, err);
    if (status == STATUS_OK)
        api_send(
            exchange, 200,
            source_to_json(view, exchange->captured, view_is_inside(view, exchange->captured)));
    return status;
}

void answer_source(struct exchange *exchange)
{
    api_read(exchange, send_source);
}

static enum status send_runs(struct exchange *exchange, struct view *view, struct error *err)
{
    enum status status = find_source(exchange, view, err);
    if (status != STATUS_OK)
        return status;
    cJSON *json = must_have(cJSON_CreateObject());
    json_set(json, "runs", source_runs(view, exchange->captured, MOST_RUNS_KEPT));
    api_send(exchange, 200, json);
    return STATUS_OK;
}

void answer_runs(struct exchange *exchange)
{
    api_read(exchange, send_runs);
}
