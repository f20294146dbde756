/* The routes that read one record, its links and the past. */
#include "base/text/date.h"
#include "catalog/formats.h"
#include "catalog/ids.h"
#include "catalog/read/audience.h"
#include "catalog/read/bundle.h"
#include "catalog/read/history.h"
#include "catalog/read/record_json.h"
#include "web/api/api.h"
#include "web/routes.h"

enum { USUAL_HISTORY = 50, LONGEST_HISTORY = 1000 };

static enum status find(struct exchange *exchange, struct view *view, struct record *record,
                        struct error *err)
{
    if (record_find(view, api_record_id(exchange), record) && view_may_know(view, &record->version))
        return STATUS_OK;
    return error_set(err, STATUS_NOT_FOUND,
                     "no record has this id; percent-encode it, or give it as ?id=");
}

static bool may_see_past(const struct view *view, const struct version *newest)
{
    return view_may_read(view, newest) || view_is_inside(view, newest->source);
}

static enum status say_gone(struct exchange *exchange)
{
    api_problem(exchange, 410, "the record was deleted");
    return STATUS_OK;
}

static enum status read_bundle_request(const struct exchange *exchange,
                                       struct bundle_request *request, struct error *err)
{
    const char *reviews = arguments_text(&exchange->arguments, "reviews");
    bool takes_all = span_is(span_of(arguments_text(&exchange->arguments, "depth")), "-1");
    size_t depth = 0;
    if (!takes_all && argument_number(exchange, "depth", UINT32_MAX, &depth, err) != STATUS_OK)
        return error_set(err, STATUS_USAGE, "depth must be a whole number, or -1 for all");
    request->depth = takes_all ? -1 : (int64_t)depth;
    request->has_reviews = reviews && !text_equal(reviews, "false") && !text_equal(reviews, "0");
    return STATUS_OK;
}

static enum status convert(struct view *view, struct record *record, const char *prefix,
                           cJSON *json, struct error *err)
{
    struct served_format format;
    struct buffer xml = {0};
    if (format_named(view, prefix, &format))
        record_render(view, record, &format, &xml);
    bool is_there = xml.length || text_equal(prefix, record->version.prefix);
    if (xml.length) {
        json_set_text(json, "prefix", prefix);
        json_set(json, "xml", json_new_text(buffer_span(&xml)));
    }
    buffer_free(&xml);
    return is_there ? STATUS_OK
                    : error_set(err, STATUS_NOT_FOUND,
                                "the record cannot be had as '%s'; its own format is %s", prefix,
                                record->version.prefix);
}

static void add_linked(struct view *view, struct record *record, struct bundle_request request,
                       cJSON *json)
{
    uint32_t *numbers;
    size_t count = bundle_gather(view, &record->version, request, &numbers);
    cJSON *linked = json_array_at(json, "linked");
    for (size_t i = 1; i < count && record_read(view->txn, numbers[i], record); i++)
        cJSON_AddItemToArray(linked, record_to_json(view, record, (struct texts){0}));
}

static enum status send_found(struct exchange *exchange, struct view *view, struct record *record,
                              struct error *err)
{
    const char *prefix = arguments_text(&exchange->arguments, "prefix");
    struct bundle_request bundle = {0};
    size_t version = 0;
    if (read_bundle_request(exchange, &bundle, err) != STATUS_OK ||
        argument_number(exchange, "version", UINT32_MAX, &version, err) != STATUS_OK)
        return STATUS_USAGE;
    if (version && may_see_past(view, &record->version) &&
        !(history_find_version(view, (uint32_t)version, record) &&
          may_see_past(view, &record->version)))
        return error_set(err, STATUS_NOT_FOUND, "this version is not kept; see its /history");
    if (!view_may_read(view, &record->version))
        return say_gone(exchange);
    cJSON *json = record_to_json(view, record, (struct texts){0});
    if (prefix && *prefix && convert(view, record, prefix, json, err) != STATUS_OK) {
        cJSON_Delete(json);
        return STATUS_NOT_FOUND;
    }
    api_add_etag(exchange, record->version.version);
    if (bundle.depth || bundle.has_reviews)
        add_linked(view, record, bundle, json);
    api_send(exchange, 200, json);
    return STATUS_OK;
}

static enum status send_record(struct exchange *exchange, struct view *view, struct error *err)
{
    struct record record = {0};
    enum status status = find(exchange, view, &record, err);
    if (status == STATUS_OK)
        status = send_found(exchange, view, &record, err);
    record_free(&record);
    return status;
}

void answer_record(struct exchange *exchange)
{
    api_read(exchange, send_record);
}

static enum status send_links(struct exchange *exchange, struct view *view, struct error *err)
{
    struct record record = {0};
    if (find(exchange, view, &record, err) != STATUS_OK)
        return STATUS_NOT_FOUND;
    if (!view_may_read(view, &record.version))
        return say_gone(exchange);
    api_send(exchange, 200, links_to_json(view, &record.version));
    return STATUS_OK;
}

void answer_links(struct exchange *exchange)
{
    api_read(exchange, send_links);
}

static enum status send_record_history(struct exchange *exchange, struct view *view,
                                       struct error *err)
{
    struct record record = {0};
    size_t limit = LONGEST_HISTORY;
    if (argument_number(exchange, "limit", LONGEST_HISTORY, &limit, err) != STATUS_OK)
        return STATUS_USAGE;
    if (find(exchange, view, &record, err) != STATUS_OK)
        return STATUS_NOT_FOUND;
    if (!may_see_past(view, &record.version))
        return say_gone(exchange);
    api_send_member(exchange, "history", history_of_record(view, &record.version, limit));
    return STATUS_OK;
}

void answer_record_history(struct exchange *exchange)
{
    api_read(exchange, send_record_history);
}

static enum status send_history(struct exchange *exchange, struct view *view, struct error *err)
{
    const char *date = arguments_text(&exchange->arguments, "since");
    size_t limit = USUAL_HISTORY;
    int64_t since = 0;
    if (argument_number(exchange, "limit", LONGEST_HISTORY, &limit, err) != STATUS_OK)
        return STATUS_USAGE;
    if (date && !date_parse(span_of(date), &since, NULL))
        return error_set(err, STATUS_USAGE, "since must be a date, such as 2026-12-20");
    api_send_member(
        exchange, "history",
        history_of_store(view, arguments_text(&exchange->arguments, "source"), since, limit));
    return STATUS_OK;
}

void answer_history(struct exchange *exchange)
{
    api_read(exchange, send_history);
}
