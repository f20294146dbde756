#include "reader/split.h"

#include "base/memory.h"

enum { LONGEST_TAG = 64 * 1024, LONGEST_PREFIX = 64, LONGEST_DOCTYPE = 64 * 1024 };

static const char *end_of(struct span span)
{
    return span.data + span.length;
}

static struct span between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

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

struct span find_last_tag(struct span text, const char *name, bool is_end)
{
    struct span last = span_of("");
    for (struct span tag; (tag = find_tag(text, name, is_end)).length;
         text = between(end_of(tag), end_of(text)))
        last = tag;
    return last;
}

/* Formats such as MARC have a `record` of their own, but none that opens with a header. */
static bool opens_with_header(struct span after_tag)
{
    struct span rest = span_trim((struct span){after_tag.data, size_min(after_tag.length, 4096)});
    while (span_starts_with(rest, span_of("<!--"))) {
        const char *end = memmem(rest.data, rest.length, "-->", 3);
        rest = end ? span_trim(between(end + 3, end_of(rest))) : span_of("");
    }
    rest.length = size_min(rest.length, 512);
    return rest.length && find_tag(rest, "header", false).data == rest.data;
}

/* Takes the end tag with this local name off the end of the text, if it stands there. */
static bool cut_end_tag(struct span *text, const char *name)
{
    *text = span_trim(*text);
    const char *start = memrchr(text->data, '<', text->length);
    struct span tag = start ? find_tag(between(start, end_of(*text)), name, true) : span_of("");
    bool is_last = tag.length && end_of(tag) == end_of(*text);
    text->length -= is_last ? tag.length : 0;
    return is_last;
}

/* What follows a whole record is another one, even without a header. */
static bool ends_as_record(struct span text)
{
    return cut_end_tag(&text, "record") &&
           (cut_end_tag(&text, "metadata") || cut_end_tag(&text, "about") ||
            cut_end_tag(&text, "header"));
}

static void add_record(struct split *split, struct span extent, struct arena *arena)
{
    struct span closing = find_last_tag(extent, "record", true);
    split->records = arena_extend(arena, split->records, split->record_count, sizeof extent);
    split->records[split->record_count++] =
        closing.length ? between(extent.data, end_of(closing)) : extent;
}

static void find_records(struct span list, struct arena *arena, struct split *split)
{
    const char *start = NULL;
    for (struct span rest = list, tag; (tag = find_tag(rest, "record", false)).length;) {
        rest = between(end_of(tag), end_of(list));
        if (start && !opens_with_header(rest) && !ends_as_record(between(start, tag.data)))
            continue;
        if (start)
            add_record(split, between(start, tag.data), arena);
        start = tag.data;
    }
    if (!start)
        return;
    struct span last = between(start, end_of(list));
    struct span token = find_last_tag(last, "resumptionToken", false);
    bool token_follows =
        token.length && !find_tag(between(token.data, end_of(last)), "record", true).length;
    add_record(split, token_follows ? between(start, token.data) : last, arena);
}

static void read_prolog(struct span prolog, struct split *split)
{
    const char *doctype = memmem(prolog.data, prolog.length, "<!DOCTYPE", strlen("<!DOCTYPE"));
    struct span rest = doctype ? between(doctype, end_of(prolog)) : span_of("");
    const char *subset_end = memmem(rest.data, rest.length, "]>", 2);
    if (subset_end && subset_end - doctype < LONGEST_DOCTYPE &&
        span_contains(between(doctype, subset_end), "OAI-PMH"))
        split->doctype = between(doctype, subset_end + 2);
    split->has_stray_output =
        prolog.length && !span_starts_with(prolog, span_of("<?xml")) && prolog.data != doctype;
}

enum status split_response(struct span text, struct arena *arena, struct split *split)
{
    *split = (struct split){.doctype = span_of(""), .root_tag = find_tag(text, "OAI-PMH", false)};
    if (!split->root_tag.length)
        return STATUS_NOT_FOUND;
    struct span root_end =
        find_last_tag(between(end_of(split->root_tag), end_of(text)), "OAI-PMH", true);
    if (!root_end.length)
        return STATUS_INVALID;
    split->document = between(split->root_tag.data, end_of(root_end));
    read_prolog(between(text.data, split->root_tag.data), split);
    split->has_stray_output |= span_trim(between(end_of(root_end), end_of(text))).length > 0;
    const char *verb =
        find_tag(split->document, "ListRecords", false).length ? "ListRecords" : "GetRecord";
    split->list_tag = find_tag(split->document, verb, false);
    if (!split->list_tag.length)
        return STATUS_OK;
    struct span after = between(end_of(split->list_tag), end_of(split->document));
    struct span list_end = find_last_tag(after, verb, true);
    if (list_end.length)
        find_records(between(after.data, list_end.data), arena, split);
    return STATUS_OK;
}
