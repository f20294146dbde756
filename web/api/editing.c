/* The routes that change records and the blocklist. */
#include "base/text/date.h"
#include "catalog/edit/curation.h"
#include "store/blocklist.h"
#include "web/api/api.h"
#include "web/routes.h"

static const char *record_id(struct exchange *exchange)
{
    return arena_text(&exchange->arena, api_record_id(exchange));
}

/* False if it has answered. Without the header, *version is 0. */
static bool read_if_match(struct exchange *exchange, bool is_needed, uint32_t *version)
{
    struct span tag = span_trim(span_of(exchange_header(exchange, "if-match")));
    unsigned long long number;
    *version = 0;
    if (!tag.length || span_is(tag, "*")) {
        if (is_needed)
            api_problem(exchange, 428,
                        "If-Match must give the record's ETag, so that no edit overwrites another");
        return !is_needed;
    }
    /* A proxy that compresses may have weakened the tag; it still names the version. */
    if (span_starts_with(tag, span_of("W/")))
        tag = span_from(tag, 2);
    if (tag.length > 2 && tag.data[0] == '"' && tag.data[tag.length - 1] == '"')
        tag = (struct span){tag.data + 1, tag.length - 2};
    if (!span_to_number(tag, UINT32_MAX, &number) || !number) {
        api_problem(exchange, 412, "If-Match names no version; give one ETag, such as \"3\"");
        return false;
    }
    *version = (uint32_t)number;
    return true;
}

static void conclude(struct exchange *exchange, enum status status, uint32_t if_version,
                     const cJSON *result, const struct error *err)
{
    if (status == STATUS_CONFLICT && if_version)
        api_problem(exchange, 412, err->message);
    else
        api_conclude(exchange, status, 200, result, err);
}

/* Every argument that does not say where the document goes is a property. */
static const cJSON *properties_in_query(struct exchange *exchange)
{
    cJSON *properties = api_object(exchange);
    for (size_t i = 0; i < exchange->arguments.count; i++) {
        const struct argument *argument = &exchange->arguments.items[i];
        if (!span_is(argument->name, "id") && !span_is(argument->name, "source") &&
            !span_is(argument->name, "attach_to"))
            json_set(properties, argument->name.data, json_new_text(argument->value));
    }
    return properties;
}

static void put(struct exchange *exchange, const struct put_request *request)
{
    struct error err;
    cJSON *result = api_object(exchange);
    enum status status =
        curation_put(exchange->site->home, &exchange->actor, request, result, &err);
    const cJSON *first = json_array_at(result, "records")->child;
    if (status == STATUS_OK && first)
        api_add_etag(exchange, (uint32_t)json_integer(first, "version"));
    if (status != STATUS_OK || request->id) {
        conclude(exchange, status, request->if_version, result, &err);
        return;
    }
    api_add_location(exchange, "/api/records/", json_text(first, "id"));
    api_conclude(exchange, status, 201, result, &err);
}

static void put_body(struct exchange *exchange, const char *id, uint32_t if_version)
{
    if (!exchange->body.length) {
        api_problem(exchange, 422, "the body is empty; send the XML of a document");
        return;
    }
    put(exchange,
        &(struct put_request){.xml = buffer_span(&exchange->body),
                              .source = arguments_text(&exchange->arguments, "source"),
                              .id = id,
                              .if_version = if_version,
                              .attach_to = arguments_text(&exchange->arguments, "attach_to"),
                              .properties = properties_in_query(exchange)});
}

void answer_add_records(struct exchange *exchange)
{
    if (arguments_find(&exchange->arguments, "id"))
        api_problem(exchange, 400, "new documents get minted ids; to update one, use PUT");
    else
        put_body(exchange, NULL, 0);
}

void answer_replace_record(struct exchange *exchange)
{
    uint32_t version;
    if (read_if_match(exchange, true, &version))
        put_body(exchange, record_id(exchange), version);
}

void answer_set_properties(struct exchange *exchange)
{
    struct put_request request = {.xml = span_of(""), .id = record_id(exchange)};
    if (read_if_match(exchange, true, &request.if_version) &&
        (request.properties = api_body(exchange)))
        put(exchange, &request);
}

void answer_delete_record(struct exchange *exchange)
{
    struct error err;
    uint32_t version;
    cJSON *result = api_object(exchange);
    if (!read_if_match(exchange, false, &version))
        return;
    enum status status = curation_delete(exchange->site->home, &exchange->actor,
                                         record_id(exchange), version, result, &err);
    conclude(exchange, status, version, result, &err);
}

void answer_change_link(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    if (!api_take_body_as_arguments(exchange))
        return;
    struct link_request request = {.from = record_id(exchange),
                                   .relation = arguments_text(&exchange->arguments, "relation"),
                                   .to = arguments_text(&exchange->arguments, "to"),
                                   .removes = text_equal(exchange->method, "DELETE")};
    enum status status =
        request.relation && request.to
            ? curation_link(exchange->site->home, &exchange->actor, &request, result, &err)
            : error_set(&err, STATUS_USAGE, "give relation, such as hasPart, and to, an id");
    api_conclude(exchange, status, 200, result, &err);
}

static enum status read_goal(const struct exchange *exchange, struct undo_request *request,
                             struct error *err)
{
    const char *moment = arguments_text(&exchange->arguments, "to");
    size_t version = 0;
    bool is_day = false;
    if (argument_number(exchange, "to_version", UINT32_MAX, &version, err) != STATUS_OK)
        return STATUS_USAGE;
    if (!moment == !version)
        return error_set(err, STATUS_USAGE, "give either to, a date, or to_version");
    if (moment && !date_parse(span_of(moment), &request->to_moment, &is_day))
        return error_set(err, STATUS_USAGE, "to must be a date, such as 2026-12-20T18:00:00Z");
    request->to_version = (uint32_t)version;
    request->to_moment += is_day ? SECONDS_PER_DAY - 1 : 0;
    return STATUS_OK;
}

static void undo(struct exchange *exchange, struct undo_request request)
{
    struct error err;
    cJSON *result = api_object(exchange);
    request.stop = exchange->site->stop;
    enum status status = read_goal(exchange, &request, &err);
    if (status == STATUS_OK)
        status = curation_undo(exchange->site->home, &exchange->actor, &request, result, &err);
    conclude(exchange, status, request.if_version, result, &err);
}

void answer_undo_record(struct exchange *exchange)
{
    struct undo_request request = {.id = record_id(exchange)};
    if (read_if_match(exchange, false, &request.if_version) && api_take_body_as_arguments(exchange))
        undo(exchange, request);
}

/* Of the source in the path, or else of everything. */
void answer_undo_in_bulk(struct exchange *exchange)
{
    if (!api_take_body_as_arguments(exchange))
        return;
    if (arguments_find(&exchange->arguments, "source") ||
        arguments_find(&exchange->arguments, "id"))
        api_problem(exchange, 400,
                    "to undo less, use /api/sources/NAME/undo or /api/records/ID/undo");
    else
        undo(exchange, (struct undo_request){.source = exchange->captured});
}

static enum status send_blocklist(struct exchange *exchange, struct view *view, struct error *err)
{
    /* It names records and editors of every source. */
    if (actor_needs(&exchange->actor, ROLE_READER, NULL, err) != STATUS_OK)
        return STATUS_FORBIDDEN;
    api_send_member(exchange, "blocklist", blocklist_to_json(view->txn));
    return STATUS_OK;
}

void answer_blocklist(struct exchange *exchange)
{
    api_read(exchange, send_blocklist);
}

void answer_change_blocklist(struct exchange *exchange)
{
    struct error err;
    if (!api_take_body_as_arguments(exchange))
        return;
    const char *uri = arguments_text(&exchange->arguments, "uri");
    bool blocks = text_equal(exchange->method, "POST");
    cJSON *result = api_object(exchange);
    json_set_text(result, "uri", uri);
    json_set_bool(result, "blocked", blocks);
    enum status status =
        uri ? curation_block(exchange->site->home, &exchange->actor, uri, blocks, &err)
            : error_set(&err, STATUS_USAGE, "give the URI as uri");
    api_conclude(exchange, status, 200, result, &err);
}
