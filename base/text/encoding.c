#include "base/text/encoding.h"

#include "base/memory.h"

#include <errno.h>
#include <iconv.h>

const char *encoding_detect(struct span bytes, size_t *mark_length)
{
    static const struct {
        struct span mark;
        const char *encoding;
    } marks[] = {
        {{"\xEF\xBB\xBF", 3}, "UTF-8"},    {{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
        {{"\0\0\xFE\xFF", 4}, "UTF-32BE"}, {{"\xFF\xFE", 2}, "UTF-16LE"},
        {{"\xFE\xFF", 2}, "UTF-16BE"},
    };
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        *mark_length = marks[i].mark.length;
        if (span_starts_with(bytes, marks[i].mark))
            return marks[i].encoding;
    }
    *mark_length = 0;
    const char *at = bytes.data;
    if (bytes.length >= 4 && at[0] && !at[1] && at[2] && !at[3])
        return "UTF-16LE";
    if (bytes.length >= 4 && !at[0] && at[1] && !at[2] && at[3])
        return "UTF-16BE";
    return NULL;
}

bool encoding_convert(struct span bytes, const char *encoding, struct buffer *out)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *input = (char *)bytes.data;
    bool fits = true;
    while (fits && bytes.length) {
        size_t room = bytes.length + 16;
        char *end = buffer_reserve(out, room);
        fits = iconv(converter, &input, &bytes.length, &end, &room) != SIZE_MAX || errno == E2BIG;
        out->length = (size_t)(end - out->data);
    }
    iconv_close(converter);
    return fits;
}

uint32_t windows_1252_character(unsigned char byte)
{
    static const uint16_t unlike_latin_1[32] = {
        0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? unlike_latin_1[byte - 0x80] : byte;
}

enum status encoding_read_unicode(struct span bytes, struct buffer *out, struct error *err)
{
    size_t mark_length;
    const char *encoding = encoding_detect(bytes, &mark_length);
    size_t start = out->length;
    if (encoding_convert(span_from(bytes, mark_length), encoding ? encoding : "UTF-8", out))
        return STATUS_OK;
    size_t line = 1;
    for (size_t i = start; i < out->length; i++)
        line += out->data[i] == '\n';
    return error_set(err, STATUS_INVALID,
                     "line %zu: the text is not valid %s, and its encoding cannot be known; save "
                     "the file as UTF-8",
                     line, encoding ? encoding : "UTF-8");
}
