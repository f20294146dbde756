/* A request of the public to any route: arguments, forms, tokens and the response.
 * The first line is the target. Further lines make it a POST: the content type, then the body.
 * But after a target that ends in "resumptionToken=" come the bytes of a token, to be sealed. */
#include "catalog/accounts/throttle.h"
#include "harvester/scheduler.h"
#include "oai/read_ahead.h"
#include "tests/fuzz/support/fuzz.h"
#include "web/exchange.h"
#include "web/metrics.h"

#include <sodium.h>

enum { SEAL_SIZE = 6, ALPHABET = sodium_base64_VARIANT_URLSAFE_NO_PADDING };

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

/* As in oai/token.c. No fuzzer would guess a seal, and so none would get past it. */
static const char *sealed(struct span fields, bool is_for_sets, struct arena *arena)
{
    struct record_key seal =
        record_key_of(fuzz_home()->store, is_for_sets ? "sets/" : "records/", fields);
    struct buffer bytes = {0};
    buffer_add_bytes(&bytes, seal.bytes, SEAL_SIZE);
    buffer_add_span(&bytes, fields);
    size_t room = sodium_base64_encoded_len(bytes.length, ALPHABET);
    char *token = sodium_bin2base64(arena_alloc(arena, room), room, (unsigned char *)bytes.data,
                                    bytes.length, ALPHABET);
    buffer_free(&bytes);
    return token;
}

static struct exchange exchange_of(struct span input, struct arena *arena)
{
    struct exchange exchange = {.site = site(), .method = "GET", .client = "127.0.0.1"};
    struct span rest = input, target = span_of(""), path = span_of(""), type;
    span_split(&rest, '\n', &target);
    span_split(&target, '?', &path);
    exchange.path = arena_text(arena, path);
    exchange.query = target.length ? arena_text(arena, target) : "";
    const char *token = strstr(exchange.query, "resumptionToken=");
    if (rest.length && token && text_equal(token, "resumptionToken=")) {
        exchange.query = arena_printf(arena, "%s%s", exchange.query,
                                      sealed(rest, strstr(exchange.query, "ListSets"), arena));
    } else if (rest.length && span_split(&rest, '\n', &type)) {
        exchange.method = "POST";
        arguments_add(&exchange.headers, span_of("content-type"), type, &exchange.arena);
        buffer_add_span(&exchange.body, rest);
    }
    return exchange;
}

/* Gives the reply, in the arena. */
static struct span answer(struct span input, struct arena *arena)
{
    struct exchange exchange = exchange_of(input, arena);
    exchange_answer(&exchange);
    if (exchange.promise)
        read_ahead_fulfil(exchange.promise);
    struct span reply = arena_span(arena, buffer_span(&exchange.reply));
    fuzz_require(exchange.status < 500, "the server does not fail", reply);
    if (exchange.content_type && strstr(exchange.content_type, "xml"))
        fuzz_require_xml(reply, arena);
    exchange_free(&exchange);
    return reply;
}

/* Should tokens change, this target must fail rather than quietly stop at their seal. */
static void require_accepted_seal(struct arena *arena)
{
    static const char sound[] = "/oai?verb=ListIdentifiers&resumptionToken=\n\0\0\1\0\0oai_dc\0";
    struct span reply = answer((struct span){sound, sizeof sound}, arena);
    fuzz_require(span_contains(reply, "<header"), "a token that is sealed here is accepted", reply);
}

void fuzz(struct span input, struct arena *arena)
{
    static bool has_begun;
    if (!has_begun)
        require_accepted_seal(arena);
    has_begun = true;
    answer(input, arena);
}
