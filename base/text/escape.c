#include "base/text/escape.h"

#include "base/memory.h"
#include "base/text/utf8.h"

static const struct {
    char character;
    const char *reference;
} references[] = {
    {'&', "&amp;"},  {'<', "&lt;"},   {'>', "&gt;"},  {'\r', "&#13;"},
    {'"', "&quot;"}, {'\n', "&#10;"}, {'\t', "&#9;"},
};

static bool is_plain(unsigned char c)
{
    return (c >= 0x20) & (c < 0x80) & (c != '&') & (c != '<') & (c != '>') & (c != '"');
}

enum { BLOCK = 16 };

/* In a form that compilers turn into vector code. */
static inline bool is_plain_block(const char *block)
{
    unsigned char special[BLOCK];
    uint64_t halves[2];
    for (size_t i = 0; i < BLOCK; i++)
        special[i] = (unsigned char)!is_plain((unsigned char)block[i]);
    memcpy(halves, special, sizeof halves);
    return !(halves[0] | halves[1]);
}

static size_t plain_length(struct span text)
{
    size_t length = 0;
    while (length + BLOCK <= text.length && is_plain_block(text.data + length))
        length += BLOCK;
    if (length && length + BLOCK > text.length && is_plain_block(text.data + text.length - BLOCK))
        return text.length;
    while (length < text.length && is_plain((unsigned char)text.data[length]))
        length++;
    return length;
}

/* Adds the first character of `text` and returns its length. */
static size_t escape_character(struct buffer *out, struct span text, bool in_attribute)
{
    char first = text.data[0];
    if (!in_attribute && (first == '\n' || first == '\t' || first == '"')) {
        buffer_add_char(out, first);
        return 1;
    }
    for (size_t i = 0; i < COUNT_OF(references); i++) {
        if (references[i].character == first) {
            buffer_add(out, references[i].reference);
            return 1;
        }
    }
    uint32_t character;
    size_t length = utf8_decode(text, &character);
    if (length && is_xml_character(character))
        buffer_add_bytes(out, text.data, length);
    else
        buffer_add_character(out, 0xFFFD);
    return size_max(length, 1);
}

static void escape_xml(struct buffer *out, struct span text, bool in_attribute)
{
    while (text.length) {
        size_t length = plain_length(text);
        buffer_add_bytes(out, text.data, length);
        if (length < text.length)
            length += escape_character(out, span_from(text, length), in_attribute);
        text = span_from(text, length);
    }
}

void escape_xml_text(struct buffer *out, struct span text)
{
    escape_xml(out, text, false);
}

void escape_xml_attribute(struct buffer *out, struct span text)
{
    escape_xml(out, text, true);
}

/* Adds the character that the reference at the start of `text` stands for; returns its length. */
static size_t unescape_reference(struct buffer *out, struct span text)
{
    for (size_t i = 0; i < COUNT_OF(references); i++) {
        struct span reference = span_of(references[i].reference);
        if (span_starts_with(text, reference)) {
            buffer_add_char(out, references[i].character);
            return reference.length;
        }
    }
    buffer_add_char(out, '&');
    return 1;
}

void escape_xml_pair(struct buffer *out, const char *name, struct span value)
{
    buffer_printf(out, " %s=\"", name);
    escape_xml_attribute(out, value);
    buffer_add_char(out, '"');
}

void unescape_xml(struct buffer *out, struct span text)
{
    while (text.length) {
        const char *ampersand = memchr(text.data, '&', text.length);
        size_t length = ampersand ? (size_t)(ampersand - text.data) : text.length;
        buffer_add_bytes(out, text.data, length);
        if (ampersand)
            length += unescape_reference(out, span_from(text, length));
        text = span_from(text, length);
    }
}

void escape_percent(struct buffer *out, struct span text, const char *kept)
{
    static const char digits[] = "0123456789ABCDEF";
    char *start = buffer_reserve(out, text.length * 3);
    char *end = start;
    for (size_t i = 0; i < text.length; i++) {
        char c = text.data[i];
        if (is_letter(c) || is_digit(c) || is_among(c, kept)) {
            *end++ = c;
        } else {
            *end++ = '%';
            *end++ = digits[(unsigned char)c >> 4];
            *end++ = digits[c & 15];
        }
    }
    out->length += (size_t)(end - start);
}

void escape_url(struct buffer *out, struct span text)
{
    escape_percent(out, text, "-._~");
}

int hex_value(char digit)
{
    char lower = to_lower(digit);
    if (is_digit(digit))
        return digit - '0';
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

bool unescape_percent(struct buffer *out, struct span text)
{
    bool sound = true;
    for (size_t i = 0; i < text.length; i++) {
        char c = text.data[i];
        if (c == '%' && i + 2 < text.length && hex_value(text.data[i + 1]) >= 0 &&
            hex_value(text.data[i + 2]) >= 0) {
            c = (char)(hex_value(text.data[i + 1]) * 16 + hex_value(text.data[i + 2]));
            i += 2;
        } else if (c == '%') {
            sound = false;
        }
        buffer_add_char(out, c);
    }
    return sound;
}
