#include "net/url.h"

#include "base/buffer.h"
#include "base/memory.h"

#include <strings.h>

/* Masking anything shorter would garble ordinary words. */
enum { SHORTEST_MASKED = 4 };

static const char *const request_arguments[] = {
    "verb",  "metadataPrefix", "resumptionToken", "identifier",  "set",           "from",
    "until", "operation",      "query",           "startRecord", "maximumRecords"};
static const char *const secret_words[] = {"key",    "token", "pass",     "pwd",
                                           "secret", "auth",  "signature"};

static bool is_dropped(struct span pair, bool drops_secrets)
{
    char name[64] = {0};
    memcpy(name, pair.data,
           size_min(size_min(strcspn(pair.data, "="), pair.length), sizeof name - 1));
    for (size_t i = 0; i < COUNT_OF(request_arguments); i++) {
        if (text_equal(name, request_arguments[i]))
            return true;
    }
    for (size_t i = 0; drops_secrets && i < COUNT_OF(secret_words); i++) {
        if (strcasestr(name, secret_words[i]))
            return true;
    }
    return !pair.length || (drops_secrets && span_contains(pair, "${"));
}

/* Where the host starts, after the scheme and any user and password. */
static const char *host_start(const char *url, const char **authority)
{
    const char *slashes = strstr(url, "://");
    *authority = slashes ? slashes + 3 : url;
    const char *at = memrchr(*authority, '@', strcspn(*authority, "/"));
    return at ? at + 1 : *authority;
}

static char *rebuild(const char *url, bool drops_secrets, struct arena *arena)
{
    struct buffer out = {0};
    const char *authority;
    const char *host = host_start(url, &authority);
    buffer_add_bytes(&out, url, (size_t)((drops_secrets ? authority : host) - url));
    struct span rest = {host, strcspn(host, "#")};
    struct span piece = rest;
    span_split(&rest, '?', &piece);
    buffer_add_span(&out, piece);
    for (char separator = '?'; span_split(&rest, '&', &piece);) {
        if (is_dropped(piece, drops_secrets))
            continue;
        buffer_add_char(&out, separator);
        buffer_add_span(&out, piece);
        separator = '&';
    }
    char *result = arena_text(arena, buffer_span(&out));
    buffer_free(&out);
    return result;
}

char *url_base(const char *url, struct arena *arena)
{
    return rebuild(url, false, arena);
}

char *url_public(const char *url, struct arena *arena)
{
    return rebuild(url, true, arena);
}

char *url_host(const char *url, struct arena *arena)
{
    const char *authority;
    const char *start = host_start(url, &authority);
    char *host = arena_text(arena, (struct span){start, strcspn(start, "/?#")});
    for (char *c = host; *c; c++)
        *c = to_lower(*c);
    return host;
}

bool secret_mask(struct span secret, char *text, size_t length)
{
    bool is_found = false;
    if (secret.length < SHORTEST_MASKED || !length)
        return false;
    for (char *at = text;
         (at = memmem(at, length - (size_t)(at - text), secret.data, secret.length));
         at += secret.length) {
        memset(at, '*', secret.length);
        is_found = true;
    }
    return is_found;
}

bool secrets_mask(const char *setting, char *text, size_t length)
{
    struct arena arena = {0};
    bool is_found = false;
    for (const char *at = setting; (at = strstr(at, "${")); at += 2) {
        const char *name = arena_text(&arena, (struct span){at + 2, strcspn(at + 2, "}")});
        is_found |= secret_mask(span_of(getenv(name)), text, length);
    }
    const char *query = strchr(setting, '?');
    for (struct span rest = span_of(query ? query + 1 : ""), pair; span_split(&rest, '&', &pair);) {
        struct span name;
        if (is_dropped(pair, true) && !is_dropped(pair, false) && span_split(&pair, '=', &name))
            is_found |= secret_mask(pair, text, length);
    }
    arena_free(&arena);
    return is_found;
}

enum status secrets_expand(const char *text, struct arena *arena, const char **expanded,
                           struct error *err)
{
    struct buffer out = {0};
    enum status status = STATUS_OK;
    for (const char *start; (start = strstr(text, "${")) && strchr(start, '}');
         text = strchr(start, '}') + 1) {
        const char *name = arena_text(arena, (struct span){start + 2, strcspn(start + 2, "}")});
        const char *value = getenv(name);
        if (!value || strpbrk(value, "\r\n"))
            status =
                error_set(err, STATUS_USAGE,
                          "the environment variable %s must be set, to one line of text", name);
        buffer_add_bytes(&out, text, (size_t)(start - text));
        buffer_add_span(&out, span_of(value));
    }
    buffer_add(&out, text);
    *expanded = arena_text(arena, buffer_span(&out));
    buffer_free(&out);
    return status;
}
