#include "web/routes.h"

#include "base/escape.h"
#include "base/gzip.h"
#include "base/memory.h"

#include <strings.h>

enum { SMALLEST_COMPRESSED = 256 };

static const struct route routes[] = {
    {"GET", "/healthz", answer_health},
    {"GET", "/oai", answer_oai},
    {"POST", "/oai", answer_oai},
    {"GET", "/sru", answer_sru},
    {"POST", "/sru", answer_sru},
    {"GET", "/api/search", answer_search},
    {"GET", "/api/records", answer_records},
    {"GET", "/api/records/*", answer_record},
    {"GET", "/api/sources", answer_sources},
    {"GET", "/api/sources/*", answer_source},
    {"GET", "/api/sources/*/runs", answer_runs},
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
    bool is_form = text_equal(exchange->method, "POST") &&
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

static void dispatch(struct exchange *exchange)
{
    const char *allowed = NULL;
    for (const struct route *route = routes; route < routes + COUNT_OF(routes); route++) {
        if (!matches(exchange, route->pattern))
            continue;
        if (text_equal(route->method, exchange->method)) {
            if (read_arguments(exchange))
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
    exchange_add_header(exchange, "Vary", "Accept-Encoding");
    exchange_add_header(exchange, "X-Content-Type-Options", "nosniff");
    if (exchange->reply.length < SMALLEST_COMPRESSED || !accepts_gzip(exchange))
        return;
    struct buffer compressed = {0};
    gzip_compress(buffer_span(&exchange->reply), &compressed);
    buffer_free(&exchange->reply);
    exchange->reply = compressed;
    exchange_add_header(exchange, "Content-Encoding", "gzip");
}
