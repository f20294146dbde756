/* The routes that manage users and groups. */
#include "catalog/accounts/accounts.h"
#include "web/api/api.h"
#include "web/routes.h"

static enum account_kind kind_of(const struct exchange *exchange)
{
    return span_starts_with(span_of(exchange->path), span_of("/api/groups")) ? ACCOUNT_GROUP
                                                                             : ACCOUNT_USER;
}

void answer_accounts(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    enum status status =
        account_list(exchange->site->home, &exchange->actor, kind_of(exchange), result, &err);
    api_conclude(exchange, status, 200, result, &err);
}

void answer_account(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    enum status status = account_show(exchange->site->home, &exchange->actor, kind_of(exchange),
                                      exchange->captured, result, &err);
    api_conclude(exchange, status, 200, result, &err);
}

void answer_add_account(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    cJSON *settings = api_body(exchange);
    if (!settings)
        return;
    const char *name = api_take_name(exchange, settings);
    enum account_kind kind = kind_of(exchange);
    enum status status =
        account_add(exchange->site->home, &exchange->actor, kind, name, settings, result, &err);
    if (status == STATUS_OK)
        api_add_location(exchange, kind == ACCOUNT_USER ? "/api/users/" : "/api/groups/", name);
    api_conclude(exchange, status, 201, result, &err);
}

void answer_change_account(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    const cJSON *settings = api_body(exchange);
    if (!settings)
        return;
    enum status status = account_change(exchange->site->home, &exchange->actor, kind_of(exchange),
                                        exchange->captured, settings, result, &err);
    api_conclude(exchange, status, 200, result, &err);
}

static void confirm(struct exchange *exchange, enum status status, const struct error *err)
{
    cJSON *result = api_object(exchange);
    json_set_text(result, "name", exchange->captured);
    api_conclude(exchange, status, 200, result, err);
}

void answer_remove_account(struct exchange *exchange)
{
    struct error err;
    enum status status = account_remove(exchange->site->home, &exchange->actor, kind_of(exchange),
                                        exchange->captured, &err);
    confirm(exchange, status, &err);
}

void answer_set_password(struct exchange *exchange)
{
    struct error err;
    const cJSON *body = api_body(exchange);
    if (!body)
        return;
    enum status status = password_set(exchange->site->home, &exchange->actor, exchange->captured,
                                      span_of(json_text(body, "password")), &err);
    confirm(exchange, status, &err);
}

void answer_add_token(struct exchange *exchange)
{
    struct error err;
    cJSON *result = api_object(exchange);
    if (!api_take_body_as_arguments(exchange))
        return;
    enum status status = api_token_add(exchange->site->home, &exchange->actor, exchange->captured,
                                       arguments_text(&exchange->arguments, "label"), result, &err);
    api_conclude(exchange, status, 201, result, &err);
}

void answer_revoke_token(struct exchange *exchange)
{
    struct error err;
    const char *id = arguments_text(&exchange->arguments, "id");
    enum status status =
        id ? api_token_revoke(exchange->site->home, &exchange->actor, exchange->captured, id, &err)
           : error_set(&err, STATUS_USAGE, "give the token's id as ?id=");
    confirm(exchange, status, &err);
}
