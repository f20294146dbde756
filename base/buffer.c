#include "base/buffer.h"

#include "base/memory.h"

#include <stdio.h>
#include <utf8proc.h>

/* Beyond this, doubling would ask for much memory that is never used. */
enum { LARGEST_DOUBLED = 32 * 1024 * 1024 };

void buffer_grow(struct buffer *buffer, size_t more)
{
    size_t step = buffer->capacity < LARGEST_DOUBLED ? buffer->capacity : buffer->capacity / 8;
    buffer->capacity = size_max(size_max(buffer->length + more + 1, buffer->capacity + step), 64);
    buffer->data = must_realloc(buffer->data, buffer->capacity);
}

void buffer_printf(struct buffer *buffer, const char *format, ...)
{
    for (size_t room = 128;;) {
        va_list arguments;
        va_start(arguments, format);
        int length = vsnprintf(buffer_reserve(buffer, room), room + 1, format, arguments);
        va_end(arguments);
        if (length < 0)
            out_of_memory();
        if ((size_t)length <= room) {
            buffer->length += (size_t)length;
            return;
        }
        room = (size_t)length;
    }
}

void buffer_add_character(struct buffer *buffer, uint32_t character)
{
    uint8_t *end = (uint8_t *)buffer_reserve(buffer, 4);
    buffer->length += (size_t)utf8proc_encode_char((utf8proc_int32_t)character, end);
}

void buffer_add_collapsed(struct buffer *buffer, struct span text)
{
    text = span_trim(text);
    char *out = buffer_reserve(buffer, text.length);
    size_t length = 0;
    bool after_space = false;
    for (size_t i = 0; i < text.length; i++) {
        bool space = is_space(text.data[i]);
        out[length] = (char)(space ? ' ' : text.data[i]);
        length += !(space && after_space);
        after_space = space;
    }
    buffer->length += length;
}

char *buffer_take(struct buffer *buffer)
{
    char *text = buffer_text(buffer);
    *buffer = (struct buffer){0};
    return text;
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
