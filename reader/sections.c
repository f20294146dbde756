#include "reader/sections.h"

#include "base/memory.h"
#include "base/xml/scan.h"
#include "reader/tags.h"

enum { MOST_NESTED_RECORDS = 64, LEAST_EFFORT = 16 * 1024 * 1024, EFFORT_PER_BYTE = 16 };

static const char *const openers[SECTION_KINDS] = {"<![CDATA[", "<!--", "<?"};
static const char *const closers[SECTION_KINDS] = {"]]>", "-->", "?>"};

struct section {
    enum section_kind kind;
    const char *start;
    struct span content;   /* to the end of the text, unless it is closed */
    const char *last_part; /* of the content, where CDATA sections follow each other */
    const char *end;       /* NULL unless it is closed */
};

struct sections sections_of(struct span text)
{
    return (struct sections){.at = text.data,
                             .end = end_of(text),
                             .quoted_until = text.data,
                             .effort_left = LEAST_EFFORT + EFFORT_PER_BYTE * text.length};
}

static bool spend(struct sections *walk, size_t bytes)
{
    walk->effort_left -= size_min(walk->effort_left, bytes);
    return walk->effort_left > 0;
}

static const char *find_from(const char *from, const char *end, const char *text,
                             const char **found)
{
    if (!*found || *found < from) {
        const char *place = memmem(from, (size_t)(end - from), text, strlen(text));
        *found = place ? place : end;
    }
    return *found;
}

static enum section_kind kind_at(const char *place, const char *end)
{
    enum section_kind kind = SECTION_CDATA;
    while (kind < SECTION_KINDS && !span_starts_with(between(place, end), span_of(openers[kind])))
        kind++;
    return kind;
}

/* Every page is walked, so the search is for an opener's second byte, which is rare. */
static bool find_opener(struct sections *walk, struct section *section)
{
    for (const char *from = walk->at; walk->end - from > 1;) {
        const char *one = find_from(from + 1, walk->end, "!", &walk->exclamation_mark);
        const char *other = find_from(from + 1, walk->end, "?", &walk->question_mark);
        from = one < other ? one : other;
        if (from < walk->end && from[-1] == '<' && kind_at(from - 1, walk->end) < SECTION_KINDS) {
            *section = (struct section){.kind = kind_at(from - 1, walk->end), .start = from - 1};
            return true;
        }
    }
    walk->at = walk->end;
    return false;
}

/* Text that holds "]]>" can only be quoted in several CDATA sections, which count as one. */
static void find_closer(struct sections *walk, struct section *section)
{
    enum section_kind kind = section->kind;
    const char *next = section->start;
    const char *closer;
    do {
        section->last_part = next + strlen(openers[kind]);
        closer = find_from(section->last_part, walk->end, closers[kind], &walk->closers[kind]);
        section->end = closer < walk->end ? closer + strlen(closers[kind]) : NULL;
        next = section->end && kind == SECTION_CDATA
                   ? memchr(section->end, '<', (size_t)(walk->end - section->end))
                   : NULL;
    } while (next && kind_at(next, walk->end) == SECTION_CDATA);
    section->content = between(section->start + strlen(openers[kind]), closer);
}

static bool next_section(struct sections *walk, struct section *section)
{
    if (!find_opener(walk, section))
        return false;
    find_closer(walk, section);
    walk->at = section->end ? section->end : walk->end;
    return true;
}

/* If so, the closer was written for that opener, and not for the section's own. */
static bool opens_again(const struct section *section, const char *from)
{
    from = from > section->last_part ? from : section->last_part;
    return span_contains(between(from, end_of(section->content)), openers[section->kind]);
}

static bool is_quotation(struct sections *walk, const struct section *section)
{
    size_t depth = 0;
    struct span rest = section->content;
    for (struct span tag; (tag = find_record_tag(rest)).length;) {
        spend(walk, (size_t)(end_of(tag) - rest.data));
        if (is_end_tag(tag) && !depth)
            return false;
        depth = is_end_tag(tag) ? depth - 1 : depth + !is_empty_tag(tag);
        rest = between(end_of(tag), end_of(rest));
    }
    spend(walk, rest.length);
    return !depth && !opens_again(section, rest.data);
}

bool sections_quote(struct sections *walk, const char *place)
{
    struct section section;
    while (walk->quoted_until <= place && walk->effort_left && find_opener(walk, &section)) {
        walk->at = section.start;
        if (section.start > place)
            break;
        find_closer(walk, &section);
        if (section.last_part != section.content.data) { /* the search may have to go back */
            spend(walk, section.content.length);
            walk->closers[section.kind] = NULL;
        }
        if (section.end && is_quotation(walk, &section))
            walk->at = walk->quoted_until = section.end;
        else
            walk->at = section.content.data;
    }
    return place < walk->quoted_until;
}

/* The innermost OAI record that starts in the text and does not end there; NULL if none. */
static const char *record_left_open(struct span text, const char *end)
{
    const char *open[MOST_NESTED_RECORDS];
    size_t depth = 0;
    for (struct span tag; (tag = find_record_tag(text)).length;) {
        text = between(end_of(tag), end_of(text));
        if (is_end_tag(tag))
            depth -= depth > 0;
        else if (!is_empty_tag(tag))
            open[depth++ % MOST_NESTED_RECORDS] = tag.data;
    }
    for (size_t i = 1; i <= size_min(depth, MOST_NESTED_RECORDS); i++) {
        const char *start = open[(depth - i) % MOST_NESTED_RECORDS];
        if (opens_with_header(between((const char *)rawmemchr(start, '>') + 1, end)))
            return start;
    }
    return NULL;
}

/* The next tag outside sections; empty if there is none. */
static struct span next_tag(struct sections *walk)
{
    const char *start;
    while ((start = memchr(walk->at, '<', (size_t)(walk->end - walk->at))) &&
           kind_at(start, walk->end) < SECTION_KINDS) {
        struct section section = {.kind = kind_at(start, walk->end), .start = start};
        find_closer(walk, &section);
        walk->at = section.end ? section.end : walk->end;
    }
    const char *end = start ? memchr(start, '>', (size_t)(walk->end - start)) : NULL;
    walk->at = end ? end + 1 : walk->end;
    return end ? between(start, walk->at) : span_of("");
}

/* Whether the tags match, from the first to its end tag. */
static bool has_whole_element(struct sections *walk)
{
    struct span names[XML_MAX_DEPTH];
    size_t depth = 0;
    for (struct span tag; depth < XML_MAX_DEPTH && (tag = next_tag(walk)).length;) {
        if (!is_end_tag(tag)) {
            names[depth] = tag_name(tag);
            depth += !is_empty_tag(tag);
        } else if (!depth || !span_equal(names[--depth], tag_name(span_from(tag, 1)))) {
            return false;
        } else if (!depth) {
            return true;
        }
    }
    return false;
}

/* A quotation may break off within a record, but what follows it does not complete that record. */
static bool is_runaway(struct sections *walk, const struct section *section)
{
    const char *record = record_left_open(section->content, walk->end);
    if (!record)
        return false;
    struct sections inner = sections_of(between(record, walk->end));
    return opens_again(section, record) || has_whole_element(&inner) ||
           !spend(walk, (size_t)(inner.at - record));
}

bool has_runaway_section(struct span text)
{
    struct sections walk = sections_of(text);
    for (struct section section; next_section(&walk, &section);) {
        if (section.end && is_runaway(&walk, &section))
            return true;
    }
    return false;
}

const char *last_record_start(struct span text)
{
    struct sections walk = sections_of(text);
    struct section section;
    bool has_section = next_section(&walk, &section);
    const char *last = text.data;
    for (struct span tag; (tag = find_tag(text, "record", false)).length;) {
        text = between(end_of(tag), end_of(text));
        while (has_section && section.end && section.end <= tag.data)
            has_section = next_section(&walk, &section);
        if ((!has_section || tag.data < section.start) && opens_with_header(text))
            last = tag.data;
    }
    return last;
}

bool leaves_a_section_open(struct span text)
{
    struct sections walk = sections_of(text);
    for (struct section section; next_section(&walk, &section);) {
        if (!section.end)
            return true;
    }
    return false;
}
