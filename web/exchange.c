#include "web/exchange.h"

#include "base/log.h"
#include "base/text/names.h"
#include "web/api/api.h"
#include "web/pages/page.h"

const char *exchange_header(const struct exchange *exchange, const char *name)
{
    return arguments_text(&exchange->headers, name);
}

void exchange_add_header(struct exchange *exchange, const char *name, const char *value)
{
    arguments_add(&exchange->reply_headers, span_of(name), span_of(value), &exchange->arena);
}

bool exchange_is_for_api(const struct exchange *exchange)
{
    return span_starts_with(span_of(exchange->path), span_of("/api/"));
}

unsigned http_status_of(enum status status)
{
    static const unsigned codes[] = {
        [STATUS_OK] = 200,          [STATUS_FAILED] = 500,    [STATUS_USAGE] = 400,
        [STATUS_INVALID] = 422,     [STATUS_NOT_FOUND] = 404, [STATUS_CONFLICT] = 409,
        [STATUS_INTERRUPTED] = 503, [STATUS_FORBIDDEN] = 403};
    return codes[status];
}

void exchange_say(struct exchange *exchange, unsigned status, const char *text)
{
    if (exchange_is_for_api(exchange)) {
        api_problem(exchange, status, text);
        return;
    }
    if (exchange->is_for_page) {
        page_say(exchange, status, text);
        return;
    }
    exchange->status = status;
    exchange->content_type = TEXT_TYPE;
    exchange->reply.length = 0;
    buffer_printf(&exchange->reply, "%s\n", text);
}

void exchange_put_off(struct exchange *exchange, const char *text)
{
    exchange_say(exchange, 503, text);
    exchange_add_header(exchange, "Retry-After", "5");
}

void exchange_break(struct exchange *exchange, const struct error *err)
{
    log_event(LOG_ERROR, "request", NULL, "%s %s: %s", exchange->method, exchange->path,
              err->message);
    exchange_say(exchange, 500, "The server could not answer; its log has the cause.");
}

/* The configured base URL without its "/oai"; empty if there is none of that form. */
static struct span configured_root(const struct exchange *exchange)
{
    struct span url = span_of(exchange->config->repository.base_url);
    size_t length = url.length - strlen("/oai");
    return url.length && span_is(span_from(url, length), "/oai") ? (struct span){url.data, length}
                                                                 : span_of("");
}

static struct span configured_prefix(const struct exchange *exchange)
{
    struct span rest = configured_root(exchange);
    size_t slashes = 0;
    while (rest.length && (rest.data[0] != '/' || ++slashes <= strlen("//")))
        rest = span_from(rest, 1);
    return rest;
}

const char *exchange_path_prefix(struct exchange *exchange)
{
    const char *forwarded = exchange_header(exchange, "x-forwarded-prefix");
    struct span prefix = forwarded ? span_of(forwarded) : configured_prefix(exchange);
    while (prefix.length && prefix.data[prefix.length - 1] == '/')
        prefix.length--;
    bool is_path = prefix.length && prefix.data[0] == '/' && !span_contains(prefix, "//") &&
                   is_made_of(prefix, "/-_.~");
    return is_path ? arena_text(&exchange->arena, prefix) : "";
}

const char *exchange_url(struct exchange *exchange, const char *route)
{
    struct arena *arena = &exchange->arena;
    const char *base_url = exchange->config->repository.base_url;
    if (base_url && text_equal(route, "/oai"))
        return base_url;
    if (configured_root(exchange).length)
        return arena_printf(arena, "%.*s%s", SPAN_ARGS(configured_root(exchange)), route);
    const char *scheme = span_is(span_of(exchange_header(exchange, "x-forwarded-proto")), "https")
                             ? "https"
                             : "http";
    const char *host = exchange_header(exchange, "host");
    if (!host || !*host || !is_made_of(span_of(host), ".-_:[]") ||
        !is_uri(span_of(arena_printf(arena, "http://%s/", host))))
        host = exchange->site->address;
    return arena_printf(arena, "%s://%s%s%s", scheme, host, exchange_path_prefix(exchange), route);
}

void exchange_free(struct exchange *exchange)
{
    config_release(exchange->config);
    if (exchange->site) {
        allowance_release(&exchange->site->bodies, &exchange->body_share);
        allowance_release(&exchange->site->replies, &exchange->reply_share);
    }
    buffer_free(&exchange->body);
    buffer_free(&exchange->reply);
    arena_free(&exchange->arena);
}
