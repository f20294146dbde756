/* What SRU asks of HTTP: the character set of a form, and the media type of a response. */
#include "base/memory.h"
#include "web/sru/sru.h"

#define UTF8 "; charset=utf-8"
#define SRU_TYPE "application/sru+xml" UTF8

static struct span from_latin_1(struct span text, struct arena *arena)
{
    struct buffer out = {0};
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        if (byte >= 0x80)
            buffer_add_char(&out, (char)(0xC0 | byte >> 6));
        buffer_add_char(&out, (char)(byte >= 0x80 ? byte & 0xBF : byte));
    }
    struct span converted = arena_span(arena, buffer_span(&out));
    buffer_free(&out);
    return converted;
}

void sru_decode_arguments(struct exchange *exchange)
{
    const char *type = exchange_header(exchange, "content-type");
    const char *charset = type ? strcasestr(type, "iso-8859-1") : NULL;
    if (!charset || is_digit(charset[strlen("iso-8859-1")]) ||
        !text_equal(exchange->method, "POST"))
        return;
    for (size_t i = 0; i < exchange->arguments.count; i++) {
        struct span *value = &exchange->arguments.items[i].value;
        *value = from_latin_1(*value, &exchange->arena);
    }
}

const char *sru_media_type(const struct sru_request *request)
{
    /* In order of preference. A '+' that was not escaped arrives as a space. */
    static const char *const offers[][2] = {
        {"application/sru", SRU_TYPE}, {"application/xml", "application/xml" UTF8},
        {"text/xml", "text/xml" UTF8}, {"*/*", SRU_TYPE},
        {"application/*", SRU_TYPE},   {"text/*", "text/xml" UTF8}};
    if (request->version != SRU_2_0)
        return "text/xml" UTF8;
    struct span asked = sru_argument(request, "httpAccept");
    const char *accepted = asked.length ? asked.data : exchange_header(request->exchange, "accept");
    for (size_t i = 0; accepted && i < COUNT_OF(offers); i++) {
        if (strcasestr(accepted, offers[i][0]))
            return offers[i][1];
    }
    return asked.length ? NULL : SRU_TYPE;
}
