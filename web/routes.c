#include "web/routes.h"

#include "base/escape.h"
#include "base/gzip.h"
#include "base/memory.h"
#include "web/api/api.h"

#include <strings.h>

enum { SMALLEST_COMPRESSED = 256 };

static const struct route routes[] = {
    {"GET", "/healthz", ROLE_NONE, answer_health},
    {"GET", "/oai", ROLE_NONE, answer_oai},
    {"POST", "/oai", ROLE_NONE, answer_oai},
    {"GET", "/sru", ROLE_NONE, answer_sru},
    {"POST", "/sru", ROLE_NONE, answer_sru},
    {"GET", "/api/openapi.json", ROLE_NONE, answer_openapi},
    {"GET", "/api/search", ROLE_NONE, answer_search},
    {"GET", "/api/records", ROLE_NONE, answer_records},
    {"POST", "/api/records", ROLE_REVIEWER, answer_add_records},
    {"GET", "/api/records/*", ROLE_NONE, answer_record},
    {"PUT", "/api/records/*", ROLE_REVIEWER, answer_replace_record},
    {"PATCH", "/api/records/*", ROLE_EDITOR, answer_set_properties},
    {"DELETE", "/api/records/*", ROLE_REVIEWER, answer_delete_record},
    {"GET", "/api/records/*/links", ROLE_NONE, answer_links},
    {"POST", "/api/records/*/links", ROLE_REVIEWER, answer_change_link},
    {"DELETE", "/api/records/*/links", ROLE_REVIEWER, answer_change_link},
    {"GET", "/api/records/*/history", ROLE_NONE, answer_record_history},
    {"POST", "/api/records/*/undo", ROLE_EDITOR, answer_undo_record},
    {"GET", "/api/history", ROLE_READER, answer_history},
    {"POST", "/api/undo", ROLE_ADMIN, answer_undo_in_bulk},
    {"GET", "/api/blocklist", ROLE_READER, answer_blocklist},
    {"POST", "/api/blocklist", ROLE_EDITOR, answer_change_blocklist},
    {"DELETE", "/api/blocklist", ROLE_EDITOR, answer_change_blocklist},
    {"GET", "/api/sources", ROLE_NONE, answer_sources},
    {"POST", "/api/sources", ROLE_ADMIN, answer_add_source},
    {"GET", "/api/sources/*", ROLE_NONE, answer_source},
    {"PUT", "/api/sources/*", ROLE_ADMIN, answer_change_source},
    {"PATCH", "/api/sources/*", ROLE_ADMIN, answer_change_source},
    {"DELETE", "/api/sources/*", ROLE_ADMIN, answer_remove_source},
    {"GET", "/api/sources/*/runs", ROLE_NONE, answer_runs},
    {"POST", "/api/sources/*/harvest", ROLE_EDITOR, answer_harvest},
    {"DELETE", "/api/sources/*/harvest", ROLE_EDITOR, answer_harvest},
    {"POST", "/api/sources/*/undo", ROLE_ADMIN, answer_undo_in_bulk},
    {"GET", "/api/users", ROLE_ADMIN, answer_accounts},
    {"POST", "/api/users", ROLE_ADMIN, answer_add_account},
    {"GET", "/api/users/*", ROLE_READER, answer_account},
    {"PATCH", "/api/users/*", ROLE_ADMIN, answer_change_account},
    {"DELETE", "/api/users/*", ROLE_ADMIN, answer_remove_account},
    {"PUT", "/api/users/*/password", ROLE_READER, answer_set_password},
    {"POST", "/api/users/*/tokens", ROLE_READER, answer_add_token},
    {"DELETE", "/api/users/*/tokens", ROLE_READER, answer_revoke_token},
    {"GET", "/api/groups", ROLE_ADMIN, answer_accounts},
    {"POST", "/api/groups", ROLE_ADMIN, answer_add_account},
    {"GET", "/api/groups/*", ROLE_ADMIN, answer_account},
    {"PATCH", "/api/groups/*", ROLE_ADMIN, answer_change_account},
    {"DELETE", "/api/groups/*", ROLE_ADMIN, answer_remove_account},
};

static bool matches(struct exchange *exchange, const char *pattern)
{
    struct span path = span_of(exchange->path);
    const char *star = strchr(pattern, '*');
    path.length -= path.length > 1 && path.data[path.length - 1] == '/';
    if (!star)
        return span_is(path, pattern);
    size_t head = (size_t)(star - pattern);
    size_t tail = strlen(star + 1);
    if (path.length <= head + tail || memcmp(path.data, pattern, head) != 0 ||
        !span_is(span_from(path, path.length - tail), star + 1))
        return false;
    struct span segment = {path.data + head, path.length - head - tail};
    if (span_contains(segment, "/"))
        return false;
    struct buffer decoded = {0};
    unescape_percent(&decoded, segment);
    exchange->captured = arena_text(&exchange->arena, buffer_span(&decoded));
    buffer_free(&decoded);
    return true;
}

static bool read_arguments(struct exchange *exchange)
{
    const char *type = exchange_header(exchange, "content-type");
    bool is_form = text_equal(exchange->method, "POST") && !exchange_is_for_api(exchange) &&
                   (!type || strcasestr(type, "x-www-form-urlencoded"));
    if (is_form && exchange->body.length > LARGEST_FORM) {
        exchange_say(exchange, 413, "The form is over the limit of 128 KiB.");
        return false;
    }
    if (arguments_parse(&exchange->arguments, span_of(exchange->query), &exchange->arena) &&
        (!is_form ||
         arguments_parse(&exchange->arguments, buffer_span(&exchange->body), &exchange->arena)))
        return true;
    exchange_say(exchange, 400, "The request is over the limit of 1000 arguments.");
    return false;
}

static bool admits(struct exchange *exchange, const struct route *route)
{
    if (exchange_is_for_api(exchange) && !api_authenticate(exchange))
        return false;
    if (actor_highest_role(&exchange->actor) >= route->least_role)
        return true;
    bool is_known = exchange->actor.name != NULL;
    if (!is_known)
        exchange_add_header(exchange, "WWW-Authenticate", "Bearer realm=\"garner\"");
    exchange_say(exchange, is_known ? 403 : 401,
                 arena_printf(&exchange->arena, "this needs the role %s; %s",
                              role_names[route->least_role],
                              is_known ? "ask an admin" : "send Authorization: Bearer TOKEN"));
    return false;
}

static void dispatch(struct exchange *exchange)
{
    const char *allowed = NULL;
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(exchange, route->pattern))
            continue;
        if (text_equal(route->method, exchange->method)) {
            if (admits(exchange, route) && read_arguments(exchange))
                route->answer(exchange);
            return;
        }
        allowed = allowed ? arena_printf(&exchange->arena, "%s, %s", allowed, route->method)
                          : route->method;
    }
    if (allowed)
        exchange_add_header(exchange, "Allow", allowed);
    exchange_say(exchange, allowed ? 405 : 404,
                 allowed ? "This address does not take that method."
                         : "There is nothing at this address.");
}

static bool accepts_gzip(const struct exchange *exchange)
{
    for (struct span rest = span_of(exchange_header(exchange, "accept-encoding")), item, name;
         span_split(&rest, ',', &item);) {
        if (!span_split(&item, ';', &name))
            continue;
        name = span_trim(name);
        const char *weight = memchr(item.data, '=', item.length);
        if (name.length == strlen("gzip") && strncasecmp(name.data, "gzip", name.length) == 0)
            return !weight || strtod(weight + 1, NULL) > 0;
    }
    return false;
}

void exchange_answer(struct exchange *exchange)
{
    exchange->config = home_config(exchange->site->home);
    exchange->status = 200;
    if (exchange_is_for_api(exchange) ||
        span_starts_with(span_of(exchange->path), span_of("/sru"))) {
        /* Any site may call: without credentials of its own it gets what the public does. */
        exchange_add_header(exchange, "Access-Control-Allow-Origin", "*");
        exchange_add_header(exchange, "Access-Control-Expose-Headers", "ETag, Location");
    }
    if (text_equal(exchange->method, "OPTIONS"))
        answer_preflight(exchange);
    else
        dispatch(exchange);
    exchange_add_header(exchange, "Vary",
                        exchange_is_for_api(exchange) ? "Accept-Encoding, Authorization"
                                                      : "Accept-Encoding");
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    if (exchange->reply.length < SMALLEST_COMPRESSED || !accepts_gzip(exchange))
        return;
    struct buffer compressed = {0};
    gzip_compress(buffer_span(&exchange->reply), &compressed);
    buffer_free(&exchange->reply);
    exchange->reply = compressed;
    exchange_add_header(exchange, "Content-Encoding", "gzip");
}
