/* A borrowed run of bytes, which need not end in NUL. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

struct span {
    const char *data;
    size_t length;
};

/* For "%.*s". */
#define SPAN_ARGS(span) (int)(span).length, (span).data

/* NULL gives the empty span. */
static inline struct span span_of(const char *text)
{
    return text ? (struct span){text, strlen(text)} : (struct span){"", 0};
}

static inline struct span span_from(struct span span, size_t offset)
{
    return (struct span){span.data + offset, span.length - offset};
}

static inline bool span_starts_with(struct span span, struct span start)
{
    return span.length >= start.length &&
           (!start.length || memcmp(span.data, start.data, start.length) == 0);
}

static inline bool span_equal(struct span a, struct span b)
{
    return a.length == b.length && span_starts_with(a, b);
}

static inline bool span_is(struct span span, const char *text)
{
    return span_equal(span, span_of(text));
}

static inline bool text_equal(const char *a, const char *b)
{
    return a[0] == b[0] && strcmp(a, b) == 0;
}

/* White space as XML defines it. */
static inline bool is_space(char c)
{
    return c == ' ' || c == '\n' || c == '\t' || c == '\r';
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c)
{
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline char to_lower(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

/* Quicker than strchr() for the few bytes of a set of marks. */
static inline bool is_among(char c, const char *marks)
{
    while (*marks && *marks != c)
        marks++;
    return *marks != '\0';
}

/* Orders by bytes, as memcmp does; a prefix comes first. */
int span_compare(struct span a, struct span b);
struct span span_trim(struct span span);
bool span_contains(struct span span, const char *text);

/* Takes the next piece up to `separator` off the front of *rest; false when nothing is left. */
bool span_split(struct span *rest, char separator, struct span *piece);

/* Reads a whole span of decimal digits; false for anything else, or above `most`. */
bool span_to_number(struct span span, unsigned long long most, unsigned long long *number);

/* For qsort() and bsearch() over arrays of `const char *`. */
int compare_texts(const void *a, const void *b);
