#include "web/api/api.h"

#include "base/log.h"
#include "base/memory.h"
#include "web/routes.h"

#include <microhttpd.h>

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

void api_read(struct exchange *exchange,
              enum status (*answer)(struct exchange *, struct view *, struct error *))
{
    struct error err;
    struct view view = view_open(exchange->site->home);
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
