/* Numbers and texts as compact bytes that mean the same on every machine. */
#pragma once

#include "base/buffer.h"

/* Seven bits to a byte, lowest first. Returns the end of what it wrote, at most 10 bytes on. */
static inline char *pack_number_at(char *out, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *out++ = (char)(number | 0x80);
    *out++ = (char)number;
    return out;
}

static inline void pack_number(struct buffer *out, uint64_t number)
{
    out->length = (size_t)(pack_number_at(buffer_reserve(out, 10), number) - out->data);
}

/* Highest byte first, so that the bytes sort as the numbers do. */
static inline void pack_fixed_at(char *out, uint64_t number, size_t width)
{
    for (size_t i = 0; i < width; i++)
        out[i] = (char)(number >> (8 * (width - 1 - i)));
}

static inline void pack_fixed(struct buffer *out, uint64_t number, size_t width)
{
    pack_fixed_at(buffer_reserve(out, width), number, width);
    out->length += width;
}

static inline void pack_span(struct buffer *out, struct span span)
{
    pack_number(out, span.length);
    buffer_add_span(out, span);
}

/* With its NUL, so that it can be used where it lies. NULL is packed as "". */
static inline void pack_text(struct buffer *out, const char *text)
{
    buffer_add_span(out, span_of(text));
    buffer_add_char(out, '\0');
}

/* Reading past the end gives zeros and empty texts, and sets `damaged`. */
struct unpacker {
    struct span rest;
    bool damaged;
};

static inline struct span unpack_bytes(struct unpacker *in, size_t length)
{
    if (length > in->rest.length) {
        in->damaged = true;
        in->rest.length = 0;
        return (struct span){"", 0};
    }
    struct span bytes = {in->rest.data, length};
    in->rest = span_from(in->rest, length);
    return bytes;
}

static inline uint64_t unpack_number(struct unpacker *in)
{
    uint64_t number = 0;
    for (unsigned shift = 0; in->rest.length && shift < 64; shift += 7) {
        unsigned char byte = (unsigned char)*in->rest.data++;
        in->rest.length--;
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80)
            return number;
    }
    in->damaged = true;
    return 0;
}

static inline uint64_t unpack_fixed_at(const char *bytes, size_t width)
{
    uint64_t number = 0;
    for (size_t i = 0; i < width; i++)
        number = number << 8 | (unsigned char)bytes[i];
    return number;
}

static inline uint64_t unpack_fixed(struct unpacker *in, size_t width)
{
    struct span bytes = unpack_bytes(in, width);
    return unpack_fixed_at(bytes.data, bytes.length);
}

static inline struct span unpack_span(struct unpacker *in)
{
    return unpack_bytes(in, unpack_number(in));
}

static inline const char *unpack_text(struct unpacker *in)
{
    bool is_empty = in->rest.length && !*in->rest.data; /* as many are, and it saves a call */
    return unpack_bytes(in, is_empty ? 1 : strnlen(in->rest.data, in->rest.length) + 1).data;
}
