#include "reader/tags.h"

#include "base/memory.h"

enum { LONGEST_TAG = 64 * 1024, LONGEST_PREFIX = 64 };

static bool is_name_byte(char c)
{
    return is_letter(c) || is_digit(c) || c == '-' || c == '_' || c == '.';
}

struct span tag_name(struct span tag)
{
    size_t end = 1;
    while (end < tag.length && (is_name_byte(tag.data[end]) || tag.data[end] == ':'))
        end++;
    return (struct span){tag.data + 1, end - 1};
}

/* The tag around a local name that was found at `name`; empty if it is no such tag. */
static struct span tag_around(struct span text, struct span name, bool is_end)
{
    const char *start = name.data;
    if (start > text.data && start[-1] == ':') {
        for (start--;
             start > text.data && is_name_byte(start[-1]) && name.data - start < LONGEST_PREFIX;)
            start--;
    }
    struct span opening = span_of(is_end ? "</" : "<");
    struct span after = between(end_of(name), end_of(text));
    if ((size_t)(start - text.data) < opening.length ||
        memcmp(start - opening.length, opening.data, opening.length) != 0 || !after.length ||
        !(is_space(*after.data) || *after.data == '>' || *after.data == '/'))
        return span_of("");
    size_t length = 0;
    while (length < size_min(after.length, LONGEST_TAG) && after.data[length] != '>' &&
           after.data[length] != '<')
        length++;
    return length < after.length && after.data[length] == '>'
               ? between(start - opening.length, after.data + length + 1)
               : span_of("");
}

struct span find_tag(struct span text, const char *name, bool is_end)
{
    size_t length = strlen(name);
    for (const char *at = text.data; (at = memmem(at, (size_t)(end_of(text) - at), name, length));
         at += length) {
        struct span tag = tag_around(text, (struct span){at, length}, is_end);
        if (tag.length)
            return tag;
    }
    return span_of("");
}

struct span find_record_tag(struct span text)
{
    size_t length = strlen("record");
    for (const char *at = text.data;
         (at = memmem(at, (size_t)(end_of(text) - at), "record", length)); at += length) {
        struct span tag = tag_around(text, (struct span){at, length}, false);
        tag = tag.length ? tag : tag_around(text, (struct span){at, length}, true);
        if (tag.length)
            return tag;
    }
    return span_of("");
}

struct span find_last_tag(struct span text, const char *name, bool is_end)
{
    struct span last = span_of("");
    for (struct span tag; (tag = find_tag(text, name, is_end)).length;
         text = between(end_of(tag), end_of(text)))
        last = tag;
    return last;
}

bool opens_with_header(struct span after_tag)
{
    struct span rest = span_trim((struct span){after_tag.data, size_min(after_tag.length, 4096)});
    while (span_starts_with(rest, span_of("<!--"))) {
        const char *end = memmem(rest.data, rest.length, "-->", 3);
        rest = end ? span_trim(between(end + 3, end_of(rest))) : span_of("");
    }
    rest.length = size_min(rest.length, 512);
    return rest.length && find_tag(rest, "header", false).data == rest.data;
}
