#include "base/span.h"

#include "base/memory.h"

int span_compare(struct span a, struct span b)
{
    size_t shared = size_min(a.length, b.length);
    int order = shared ? memcmp(a.data, b.data, shared) : 0;
    return order ? order : (a.length > b.length) - (a.length < b.length);
}

struct span span_trim(struct span span)
{
    while (span.length && is_space(span.data[0]))
        span = span_from(span, 1);
    while (span.length && is_space(span.data[span.length - 1]))
        span.length--;
    return span;
}

bool span_contains(struct span span, const char *text)
{
    return span.length && memmem(span.data, span.length, text, strlen(text));
}

bool span_split(struct span *rest, char separator, struct span *piece)
{
    if (!rest->length)
        return false;
    const char *end = memchr(rest->data, separator, rest->length);
    *piece = (struct span){rest->data, end ? (size_t)(end - rest->data) : rest->length};
    *rest = span_from(*rest, piece->length + (end ? 1 : 0));
    return true;
}

bool span_to_number(struct span span, unsigned long long most, unsigned long long *number)
{
    unsigned long long value = 0;
    for (size_t i = 0; i < span.length; i++) {
        if (!is_digit(span.data[i]) || __builtin_mul_overflow(value, 10U, &value) ||
            __builtin_add_overflow(value, (unsigned)(span.data[i] - '0'), &value))
            return false;
    }
    if (!span.length || value > most)
        return false;
    *number = value;
    return true;
}

int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}
