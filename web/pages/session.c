#include "web/pages/session.h"

#include "base/text/names.h"
#include "catalog/accounts/accounts.h"
#include "web/pages/page.h"

#include <sodium.h>

#define COOKIE "garner"

enum { TOKEN_BYTES = 16 };

static struct span cookie_of(const struct exchange *exchange)
{
    for (struct span rest = span_of(exchange_header(exchange, "cookie")), pair, name;
         span_split(&rest, ';', &pair);) {
        if (span_split(&pair, '=', &name) && span_is(span_trim(name), COOKIE))
            return span_trim(pair);
    }
    return span_of("");
}

/* With no Path, a browser takes the folder of the page: the root, under any prefix. */
static void set_cookie(struct exchange *exchange, const char *value)
{
    bool is_secure = span_starts_with(span_of(exchange_url(exchange, "/")), span_of("https:")) &&
                     span_is(span_of(exchange_header(exchange, "x-forwarded-proto")), "https");
    exchange_add_header(exchange, "Set-Cookie",
                        arena_printf(&exchange->arena, COOKIE "=%s; HttpOnly; SameSite=Lax%s%s",
                                     value, is_secure ? "; Secure" : "",
                                     *value ? "" : "; Max-Age=0"));
}

static const char *in_hex(const unsigned char bytes[TOKEN_BYTES], struct arena *arena)
{
    return sodium_bin2hex(arena_alloc(arena, 2 * TOKEN_BYTES + 1), 2 * TOKEN_BYTES + 1, bytes,
                          TOKEN_BYTES);
}

static const char *token_for(struct span cookie, struct arena *arena)
{
    static const unsigned char purpose[] = "the token of a form";
    unsigned char token[TOKEN_BYTES];
    crypto_generichash(token, sizeof token, (const unsigned char *)cookie.data, cookie.length,
                       purpose, sizeof purpose);
    return in_hex(token, arena);
}

void session_recognise(struct exchange *exchange)
{
    struct error ignored;
    if (cookie_of(exchange).length)
        session_resolve(exchange->site->home, cookie_of(exchange), &exchange->arena,
                        &exchange->actor, &ignored);
}

const char *session_form_token(struct exchange *exchange)
{
    struct span cookie = cookie_of(exchange);
    if (!cookie.length) {
        unsigned char random[TOKEN_BYTES];
        randombytes_buf(random, sizeof random);
        cookie = span_of(in_hex(random, &exchange->arena));
        set_cookie(exchange, cookie.data);
    }
    return token_for(cookie, &exchange->arena);
}

bool session_form_is_genuine(struct exchange *exchange)
{
    struct span given = span_of(arguments_text(&exchange->arguments, "csrf"));
    const char *site = exchange_header(exchange, "sec-fetch-site");
    return cookie_of(exchange).length && given.length == (size_t)2 * TOKEN_BYTES &&
           (!site || !text_equal(site, "cross-site")) &&
           sodium_memcmp(given.data, token_for(cookie_of(exchange), &exchange->arena),
                         given.length) == 0;
}

/* Only a page of this site, so that a crafted link cannot send the visitor elsewhere. */
static const char *next_page(const struct web_page *page)
{
    const char *next = page_argument(page, "next");
    struct span name = {next, strcspn(next, "?")};
    return name.length && is_made_of(name, "-") && is_made_of(span_of(next), "-_.~%?=&+:/")
               ? next
               : "dashboard";
}

static enum status show_form(struct web_page *page)
{
    json_set_text(page->values, "csrf", session_form_token(page->exchange));
    json_set_text(page->values, "next", next_page(page));
    json_set_text(page->values, "name", page_argument(page, "name"));
    json_set_bool(page->values, "has_users", table_count(page->view.txn, TABLE_ACCOUNTS) > 0);
    exchange_add_header(page->exchange, "Cache-Control", "no-store");
    page_show(page, "signin", "Sign in");
    return STATUS_OK;
}

void answer_sign_in_page(struct exchange *exchange)
{
    page_answer(exchange, show_form);
}

static enum status sign_in(struct web_page *page)
{
    struct exchange *exchange = page->exchange;
    struct sign_in attempt = {page_argument(page, "name"), span_of(page_argument(page, "password")),
                              exchange->client, NULL, 0};
    enum status status = session_begin(exchange->site->home, exchange->site->throttle, &attempt,
                                       &exchange->arena, &page->err);
    if (status == STATUS_OK) {
        set_cookie(exchange, attempt.secret);
        page_redirect(page, "%s", next_page(page));
    }
    if (status != STATUS_FORBIDDEN)
        return status;
    exchange->status = attempt.wait ? 429 : 403;
    if (attempt.wait)
        exchange_add_header(exchange, "Retry-After",
                            arena_printf(&exchange->arena, "%lld", (long long)attempt.wait));
    json_set_text(page->values, "mistake", page->err.message);
    return show_form(page);
}

void answer_sign_in(struct exchange *exchange)
{
    page_answer(exchange, sign_in);
}

static enum status sign_out(struct web_page *page)
{
    enum status status =
        session_end(page->exchange->site->home, cookie_of(page->exchange), &page->err);
    set_cookie(page->exchange, "");
    page_redirect(page, "%s", "");
    return status;
}

void answer_sign_out(struct exchange *exchange)
{
    page_answer(exchange, sign_out);
}
