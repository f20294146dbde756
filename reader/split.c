#include "reader/split.h"

#include "reader/sections.h"

enum { LONGEST_DOCTYPE = 64 * 1024 };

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
    split->records = arena_extend(arena, split->records, split->record_count, sizeof extent);
    split->records[split->record_count++] = extent;
}

static void find_records(struct span list, struct arena *arena, struct split *split)
{
    struct sections sections = sections_of(list);
    const char *start = NULL;
    const char *end = NULL; /* of the last end tag since `start` */
    for (struct span rest = list, tag; (tag = find_record_tag(rest)).length;) {
        rest = between(end_of(tag), end_of(list));
        if (sections_quote(&sections, tag.data))
            continue;
        if (is_end_tag(tag)) {
            end = end_of(tag);
        } else if (!start || opens_with_header(rest) || ends_as_record(between(start, tag.data))) {
            if (start)
                add_record(split, between(start, end ? end : tag.data), arena);
            start = tag.data;
            end = NULL;
        }
    }
    if (start && !end) {
        struct span token = find_last_tag(between(start, end_of(list)), "resumptionToken", false);
        end = token.length ? token.data : end_of(list);
    }
    if (start)
        add_record(split, between(start, end), arena);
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

/* The first of the two, since a record may quote the other. */
static const char *verb_of(struct span document)
{
    struct span list = find_tag(document, "ListRecords", false);
    return list.length && !find_tag(between(document.data, list.data), "GetRecord", false).length
               ? "ListRecords"
               : "GetRecord";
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
    const char *verb = verb_of(split->document);
    split->list_tag = find_tag(split->document, verb, false);
    if (!split->list_tag.length)
        return STATUS_OK;
    struct span after = between(end_of(split->list_tag), end_of(split->document));
    struct span list_end = find_last_tag(after, verb, true);
    if (list_end.length)
        find_records(between(after.data, list_end.data), arena, split);
    return STATUS_OK;
}
