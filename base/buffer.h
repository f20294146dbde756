/* Growing bytes. A zeroed struct is an empty buffer. Text enters XML, HTML and URLs only through
 * the calls in base/text/escape.h. */
#pragma once

#include "base/error.h"
#include "base/span.h"

#include <stdint.h>

struct buffer {
    char *data;
    size_t length;
    size_t capacity;
};

void buffer_grow(struct buffer *buffer, size_t more);

/* Returns room for `more` bytes at the end; the caller adds what it used to `length`. */
__attribute__((always_inline)) static inline char *buffer_reserve(struct buffer *buffer,
                                                                  size_t more)
{
    if (!buffer->data || buffer->capacity - buffer->length <= more)
        buffer_grow(buffer, more);
    return buffer->data + buffer->length;
}

__attribute__((always_inline)) static inline void buffer_add_bytes(struct buffer *buffer,
                                                                   const void *data, size_t length)
{
    if (length)
        memcpy(buffer_reserve(buffer, length), data, length);
    buffer->length += length;
}

static inline void buffer_add_span(struct buffer *buffer, struct span span)
{
    buffer_add_bytes(buffer, span.data, span.length);
}

/* Inlined, a literal costs nothing to measure. */
__attribute__((always_inline)) static inline void buffer_add(struct buffer *buffer,
                                                             const char *text)
{
    buffer_add_bytes(buffer, text, strlen(text));
}

__attribute__((always_inline)) static inline void buffer_add_char(struct buffer *buffer, char c)
{
    *buffer_reserve(buffer, 1) = c;
    buffer->length++;
}

/* Lends the content until the buffer next changes. */
static inline struct span buffer_span(const struct buffer *buffer)
{
    return (struct span){buffer->data ? buffer->data : "", buffer->length};
}

/* Lends the content, ended by NUL, until the buffer next changes. */
static inline char *buffer_text(struct buffer *buffer)
{
    *buffer_reserve(buffer, 0) = '\0';
    return buffer->data;
}

void buffer_printf(struct buffer *buffer, const char *format, ...) PRINTF_LIKE(2, 3);
void buffer_add_character(struct buffer *buffer, uint32_t character); /* as UTF-8 */

/* Adds `text` trimmed, with each run of white space as one space. */
void buffer_add_collapsed(struct buffer *buffer, struct span text);

/* Hands the content, ended by NUL, to the caller to free(), and leaves the buffer empty. */
char *buffer_take(struct buffer *buffer);
void buffer_free(struct buffer *buffer); /* leaves an empty buffer */
