#include "web/form.h"

static struct span after(struct span text, const char *mark)
{
    const char *found = text.length ? memmem(text.data, text.length, mark, strlen(mark)) : NULL;
    return span_from(text, found ? (size_t)(found - text.data) + strlen(mark) : text.length);
}

static struct span up_to(struct span text, const char *mark)
{
    const char *found = text.length ? memmem(text.data, text.length, mark, strlen(mark)) : NULL;
    return (struct span){text.data, found ? (size_t)(found - text.data) : text.length};
}

static bool refuse_arguments(struct exchange *exchange)
{
    exchange_say(exchange, 400, "The request is over the limit of 1000 arguments.");
    return false;
}

static bool read_parts(struct exchange *exchange, const char *type)
{
    struct span boundary = span_trim(up_to(after(span_of(type), "boundary="), ";"));
    if (boundary.length > 1 && *boundary.data == '"')
        boundary = up_to(span_from(boundary, 1), "\"");
    const char *delimiter = arena_printf(&exchange->arena, "\r\n--%.*s", SPAN_ARGS(boundary));
    struct span rest = after(buffer_span(&exchange->body), delimiter + strlen("\r\n"));
    while (boundary.length && span_starts_with(rest, span_of("\r\n"))) {
        if (exchange->arguments.count == MOST_ARGUMENTS)
            return refuse_arguments(exchange);
        struct span part = up_to(rest, delimiter);
        struct span name = up_to(after(up_to(part, "\r\n\r\n"), " name=\""), "\"");
        arguments_add(&exchange->arguments, name, after(part, "\r\n\r\n"), &exchange->arena);
        rest = after(rest, delimiter);
    }
    bool is_whole = span_starts_with(rest, span_of("--"));
    if (!is_whole)
        exchange_say(exchange, 400, "The form is cut short or malformed; send it again.");
    return is_whole;
}

bool form_read(struct exchange *exchange)
{
    const char *type = exchange_header(exchange, "content-type");
    bool has_form = text_equal(exchange->method, "POST") && !exchange_is_for_api(exchange);
    bool is_encoded = has_form && (!type || strcasestr(type, "x-www-form-urlencoded"));
    if (is_encoded && exchange->body.length > LARGEST_FORM) {
        exchange_say(exchange, 413, "The form is over the limit of 128 KiB.");
        return false;
    }
    if (!arguments_parse(&exchange->arguments, span_of(exchange->query), &exchange->arena) ||
        (is_encoded &&
         !arguments_parse(&exchange->arguments, buffer_span(&exchange->body), &exchange->arena)))
        return refuse_arguments(exchange);
    return !has_form || !type || !strcasestr(type, "multipart/form-data") ||
           read_parts(exchange, type);
}
