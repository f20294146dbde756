#include "web/api/api.h"

#include "base/embedded.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text/escape.h"
#include "web/routes.h"

#include <microhttpd.h>
#include <strings.h>

void api_send(struct exchange *exchange, unsigned status, cJSON *json)
{
    exchange->status = status;
    exchange->content_type = "application/json";
    exchange->reply.length = 0;
    json_write(&exchange->reply, json);
    buffer_add_char(&exchange->reply, '\n');
    cJSON_Delete(json);
}

void api_problem(struct exchange *exchange, unsigned status, const char *detail)
{
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "type", "about:blank");
    json_set_text(json, "title", MHD_get_reason_phrase_for(status));
    json_set_integer(json, "status", status);
    json_set_text(json, "detail", detail);
    api_send(exchange, status, json);
    exchange->content_type = "application/problem+json";
}

void api_refuse(struct exchange *exchange, enum status status, const struct error *err)
{
    if (status == STATUS_FAILED)
        exchange_break(exchange, err);
    else
        api_problem(exchange, http_status_of(status), err->message);
}

void api_send_member(struct exchange *exchange, const char *key, cJSON *value)
{
    cJSON *json = must_have(cJSON_CreateObject());
    json_set(json, key, value);
    api_send(exchange, 200, json);
}

void api_conclude(struct exchange *exchange, enum status status, unsigned success,
                  const cJSON *result, const struct error *err)
{
    if (status == STATUS_OK)
        api_send(exchange, success, must_have(cJSON_Duplicate(result, true)));
    else
        api_refuse(exchange, status, err);
}

void api_add_etag(struct exchange *exchange, uint32_t version)
{
    exchange_add_header(exchange, "ETag", arena_printf(&exchange->arena, "\"%u\"", version));
}

void api_add_location(struct exchange *exchange, const char *collection, const char *name)
{
    struct buffer path = {0};
    buffer_printf(&path, "%s%s", exchange_path_prefix(exchange), collection);
    escape_url(&path, span_of(name));
    exchange_add_header(exchange, "Location", buffer_text(&path));
    buffer_free(&path);
}

bool api_authenticate(struct exchange *exchange)
{
    static const char scheme[] = "Bearer ";
    const char *header = exchange_header(exchange, "authorization");
    struct error err;
    /* Another scheme is meant for a proxy in front. */
    if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0)
        return true;
    exchange_add_header(exchange, "Cache-Control", "no-store");
    enum status status =
        api_token_resolve(exchange->site->home, span_trim(span_of(header + strlen(scheme))),
                          &exchange->arena, &exchange->actor, &err);
    if (status == STATUS_FORBIDDEN) {
        exchange_add_header(exchange, "WWW-Authenticate",
                            "Bearer realm=\"garner\", error=\"invalid_token\"");
        api_problem(exchange, 401, err.message);
    } else if (status != STATUS_OK) {
        exchange_break(exchange, &err);
    }
    return status == STATUS_OK;
}

cJSON *api_object(struct exchange *exchange)
{
    return json_keep(must_have(cJSON_CreateObject()), &exchange->arena);
}

cJSON *api_body(struct exchange *exchange)
{
    struct error err;
    cJSON *json = NULL;
    if (exchange->body.length > LARGEST_FORM) {
        api_problem(exchange, 413, "a JSON body may have up to 128 KiB");
        return NULL;
    }
    if (json_parse(buffer_span(&exchange->body), &json, &err) != STATUS_OK)
        error_set(&err, STATUS_USAGE, "the body must be a JSON object: %s", err.message);
    else if (cJSON_IsObject(json_keep(json, &exchange->arena)))
        return json;
    else
        error_set(&err, STATUS_USAGE, "the body must be a JSON object");
    api_refuse(exchange, STATUS_USAGE, &err);
    return NULL;
}

const char *api_take_name(struct exchange *exchange, cJSON *settings)
{
    const char *name = arena_text(&exchange->arena, span_of(json_text(settings, "name")));
    json_remove(settings, "name");
    return name;
}

bool api_take_body_as_arguments(struct exchange *exchange)
{
    const cJSON *body = exchange->body.length ? api_body(exchange) : api_object(exchange);
    struct buffer value = {0};
    for (const cJSON *member = body ? body->child : NULL; member; member = member->next) {
        value.length = 0;
        if (cJSON_IsString(member))
            buffer_add(&value, member->valuestring);
        else
            json_write(&value, member);
        if (!cJSON_IsNull(member))
            arguments_add(&exchange->arguments, span_of(member->string), buffer_span(&value),
                          &exchange->arena);
    }
    buffer_free(&value);
    return body != NULL;
}

void api_read(struct exchange *exchange,
              enum status (*answer)(struct exchange *, struct view *, struct error *))
{
    struct error err;
    struct view view = view_open(exchange->site->home);
    view.audience = actor_audience(&exchange->actor, &view.arena);
    enum status status = answer(exchange, &view, &err);
    if (view_close(&view, &err) != STATUS_OK)
        status = STATUS_FAILED;
    if (status != STATUS_OK)
        api_refuse(exchange, status, &err);
}

struct span api_record_id(const struct exchange *exchange)
{
    bool is_in_path = exchange->captured && !text_equal(exchange->captured, "-");
    return span_of(is_in_path ? exchange->captured : arguments_text(&exchange->arguments, "id"));
}

enum status argument_number(const struct exchange *exchange, const char *name, size_t most,
                            size_t *number, struct error *err)
{
    const struct argument *argument = arguments_find(&exchange->arguments, name);
    unsigned long long value;
    if (!argument || !argument->value.length)
        return STATUS_OK;
    if (!span_to_number(argument->value, most, &value))
        return error_set(err, STATUS_USAGE, "%s must be a whole number from 0 to %zu", name, most);
    *number = value;
    return STATUS_OK;
}

struct texts argument_texts(struct exchange *exchange, const char *name)
{
    struct texts texts = {arena_zeroed(&exchange->arena, exchange->arguments.count, sizeof(void *)),
                          0};
    for (size_t i = 0; i < exchange->arguments.count; i++) {
        if (span_is(exchange->arguments.items[i].name, name) &&
            exchange->arguments.items[i].value.length)
            texts.items[texts.count++] = exchange->arguments.items[i].value.data;
    }
    return texts;
}

void answer_preflight(struct exchange *exchange)
{
    exchange->status = MHD_HTTP_NO_CONTENT;
    exchange_add_header(exchange, "Access-Control-Allow-Methods", "GET, POST, PUT, PATCH, DELETE");
    exchange_add_header(exchange, "Access-Control-Allow-Headers",
                        "Authorization, Content-Type, If-Match, If-None-Match");
    exchange_add_header(exchange, "Access-Control-Max-Age", "86400");
}

void answer_openapi(struct exchange *exchange)
{
    exchange->content_type = "application/json";
    buffer_add_span(&exchange->reply, embedded_find("web/api/openapi.json")->content);
}
