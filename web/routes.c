#include "web/routes.h"

#include "base/gzip.h"
#include "base/memory.h"
#include "base/text/escape.h"
#include "web/api/api.h"
#include "web/form.h"
#include "web/pages/page.h"
#include "web/pages/session.h"

#include <strings.h>

enum { SMALLEST_COMPRESSED = 256, MOST_IN_REPLIES = 512 * 1024 * 1024 };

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

static void refuse_role(struct exchange *exchange, const struct route *route)
{
    bool is_known = exchange->actor.name != NULL;
    if (!is_known && exchange->is_for_page && text_equal(exchange->method, "GET")) {
        page_ask_to_sign_in(exchange);
        return;
    }
    const char *remedy = exchange->is_for_page ? "sign in" : "send Authorization: Bearer TOKEN";
    if (!is_known)
        exchange_add_header(exchange, "WWW-Authenticate", "Bearer realm=\"garner\"");
    exchange_say(exchange, is_known ? 403 : 401,
                 arena_printf(&exchange->arena, "this needs the role %s; %s",
                              role_names[route->least_role], is_known ? "ask an admin" : remedy));
}

static void follow(struct exchange *exchange, const struct route *route)
{
    if (exchange->is_for_page)
        session_recognise(exchange);
    else if (exchange_is_for_api(exchange) && !api_authenticate(exchange))
        return;
    if (actor_highest_role(&exchange->actor) < route->least_role)
        refuse_role(exchange, route);
    else if (!form_read(exchange))
        return;
    else if (exchange->is_for_page && !text_equal(exchange->method, "GET") &&
             !session_form_is_genuine(exchange))
        exchange_say(exchange, 403,
                     "The form has expired, or came from another site. Go back, reload the page "
                     "and send it again.");
    else
        route->answer(exchange);
}

static const struct route *find_route(struct exchange *exchange, const struct route *route,
                                      const char **allowed)
{
    for (; route->method; route++) {
        if (!matches(exchange, route->pattern))
            continue;
        if (text_equal(route->method, exchange->method))
            return route;
        *allowed = *allowed ? arena_printf(&exchange->arena, "%s, %s", *allowed, route->method)
                            : route->method;
    }
    return NULL;
}

static bool has_route(struct exchange *exchange)
{
    const char *allowed = NULL;
    return find_route(exchange, machine_routes, &allowed) ||
           find_route(exchange, page_routes, &allowed) || allowed;
}

/* A proxy may pass its prefix on or strip it. A path that is a route as it stands was stripped. */
static void drop_path_prefix(struct exchange *exchange)
{
    struct span prefix = span_of(exchange_path_prefix(exchange));
    if (prefix.length && span_starts_with(span_of(exchange->path), prefix) &&
        exchange->path[prefix.length] == '/' && !has_route(exchange))
        exchange->path += prefix.length;
}

static void dispatch(struct exchange *exchange)
{
    const char *allowed = NULL;
    const struct route *route = find_route(exchange, machine_routes, &allowed);
    exchange->is_for_page = !route && !allowed && !exchange_is_for_api(exchange);
    if (exchange->is_for_page)
        route = find_route(exchange, page_routes, &allowed);
    exchange->route = route ? route->pattern : NULL;
    if (route) {
        follow(exchange, route);
        return;
    }
    if (allowed)
        exchange_add_header(exchange, "Allow", allowed);
    exchange_say(exchange, allowed ? 405 : 404,
                 allowed ? "This address does not take that method."
                         : "There is nothing at this address.");
}

/* Pages load their own files alone and run no inline script; all else can run nothing at all. */
static void add_guarding_headers(struct exchange *exchange)
{
    bool is_html = exchange->content_type && text_equal(exchange->content_type, HTML_TYPE);
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    exchange_add_header(exchange, "Content-Security-Policy",
                        is_html ? "default-src 'none'; style-src 'self'; script-src 'self'; "
                                  "img-src 'self'; connect-src 'self'; "
                                  "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
                                : "default-src 'none'; sandbox");
    if (is_html)
        exchange_add_header(exchange, "Referrer-Policy", "same-origin");
    if (exchange->actor.name && !arguments_find(&exchange->reply_headers, "Cache-Control"))
        exchange_add_header(exchange, "Cache-Control", "no-store");
    exchange_add_header(exchange, "Vary",
                        exchange_is_for_api(exchange) ? "Accept-Encoding, Authorization"
                        : is_html                     ? "Accept-Encoding, Accept, Cookie"
                                                      : "Accept-Encoding, Accept");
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

static void compress_reply(struct exchange *exchange)
{
    if (exchange->reply.length < SMALLEST_COMPRESSED || !accepts_gzip(exchange))
        return;
    struct buffer compressed = {0};
    gzip_compress(buffer_span(&exchange->reply), &compressed);
    buffer_free(&exchange->reply);
    exchange->reply = compressed;
    exchange_add_header(exchange, "Content-Encoding", "gzip");
}

/* The reply to an edit is always sent, or its client would make the edit again. */
static bool finds_room(struct exchange *exchange)
{
    struct buffer *reply = &exchange->reply;
    bool is_edit = exchange->actor.name && !text_equal(exchange->method, "GET");
    if (!is_edit && !allowance_hold(&exchange->site->replies, &exchange->reply_share, reply->length,
                                    MOST_IN_REPLIES))
        return false;
    if (exchange->reply_share) {
        reply->capacity = reply->length + 1;
        reply->data = must_realloc(reply->data, reply->capacity);
    }
    return true;
}

void exchange_answer(struct exchange *exchange)
{
    exchange->config = home_config(exchange->site->home);
    exchange->status = 200;
    drop_path_prefix(exchange);
    if (exchange_is_for_api(exchange) ||
        span_starts_with(span_of(exchange->path), span_of("/sru"))) {
        /* Any site may call: without credentials of its own it gets what the public does. */
        exchange_add_header(exchange, "Access-Control-Allow-Origin", "*");
        exchange_add_header(exchange, "Access-Control-Expose-Headers", "ETag, Location");
    }
    size_t common_headers = exchange->reply_headers.count;
    if (text_equal(exchange->method, "OPTIONS"))
        answer_preflight(exchange);
    else
        dispatch(exchange);
    compress_reply(exchange);
    if (!finds_room(exchange)) {
        buffer_free(&exchange->reply);
        exchange->reply_headers.count = common_headers;
        exchange_put_off(
            exchange,
            "The replies now being sent are over the limit of 512 MiB together; ask again.");
    }
    add_guarding_headers(exchange);
}
