/* A request of the public to any route: arguments, forms, tokens and the response.
 * The first line is the target. Further lines make it a POST: the content type, then the body. */
#include "catalog/accounts/throttle.h"
#include "harvester/scheduler.h"
#include "oai/read_ahead.h"
#include "tests/fuzz/support/fuzz.h"
#include "web/exchange.h"
#include "web/metrics.h"

static struct site *site(void)
{
    static struct stop stop;
    static struct site site = {.stop = &stop, .address = "127.0.0.1:8080"};
    if (!site.home) {
        site.home = fuzz_home();
        site.scheduler = scheduler_new(site.home, &stop); /* never started */
        site.read_ahead = read_ahead_new(site.home);
        site.throttle = throttle_new();
        site.metrics = metrics_new();
    }
    return &site;
}

void fuzz(struct span input, struct arena *arena)
{
    struct exchange exchange = {.site = site(), .method = "GET", .client = "127.0.0.1"};
    struct span rest = input, target = span_of(""), path = span_of(""), type;
    span_split(&rest, '\n', &target);
    span_split(&target, '?', &path);
    exchange.path = arena_text(arena, path);
    exchange.query = target.length ? arena_text(arena, target) : "";
    if (rest.length && span_split(&rest, '\n', &type)) {
        exchange.method = "POST";
        arguments_add(&exchange.headers, span_of("content-type"), type, &exchange.arena);
        buffer_add_span(&exchange.body, rest);
    }
    exchange_answer(&exchange);
    if (exchange.promise)
        read_ahead_fulfil(exchange.promise);
    fuzz_require(exchange.status < 500, "the server does not fail", buffer_span(&exchange.reply));
    if (exchange.content_type && strstr(exchange.content_type, "xml"))
        fuzz_require_xml(buffer_span(&exchange.reply), arena);
    exchange_free(&exchange);
}
