#include "base/text/utf8.h"

#include <utf8proc.h>

size_t utf8_decode(struct span text, uint32_t *character)
{
    utf8proc_int32_t decoded = 0;
    utf8proc_ssize_t length =
        utf8proc_iterate((const uint8_t *)text.data, (utf8proc_ssize_t)text.length, &decoded);
    *character = length > 0 ? (uint32_t)decoded : 0;
    return length > 0 ? (size_t)length : 0;
}

bool is_xml_character(uint32_t character)
{
    if (character < 0x20)
        return is_space((char)character);
    return character < 0xD800 || (character >= 0xE000 && character < 0xFFFE) ||
           (character >= 0x10000 && character <= 0x10FFFF);
}

bool utf8_is_xml_text(struct span text)
{
    while (text.length) {
        uint32_t character;
        size_t length = utf8_decode(text, &character);
        if (!length || !is_xml_character(character))
            return false;
        text = span_from(text, length);
    }
    return true;
}

struct span utf8_cut(struct span text, size_t most)
{
    if (text.length <= most)
        return text;
    while (most && ((unsigned char)text.data[most] & 0xC0) == 0x80)
        most--;
    return (struct span){text.data, most};
}

void utf8_make_printable(char *text)
{
    size_t length = strlen(text);
    for (size_t at = 0; at < length;) {
        uint32_t character;
        size_t size = utf8_decode((struct span){text + at, length - at}, &character);
        bool is_control = character < 0x20 || (character >= 0x7F && character < 0xA0);
        if (!size)
            size = 1;
        if (is_control || !is_xml_character(character))
            memset(text + at, is_space(text[at]) ? ' ' : '?', size);
        at += size;
    }
}
