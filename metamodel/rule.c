#include "metamodel/rule.h"

#include "base/memory.h"
#include "base/text/utf8.h"

enum { LONGEST_SCHEME = 40, LONGEST_NOTATION = 128 };

static bool is_collapsed(struct span text)
{
    if (text.length && (is_space(text.data[0]) || is_space(text.data[text.length - 1])))
        return false;
    /* No early exit within a stretch, so that compilers turn it into vector code. */
    unsigned char found = 0;
    size_t at = 0;
    const unsigned char *bytes = (const unsigned char *)text.data;
    for (; at + 17 <= text.length; at += 16) {
        for (size_t i = 0; i < 16; i++)
            found |= (unsigned char)((bytes[at + i] < ' ') |
                                     ((bytes[at + i] == ' ') & (bytes[at + i + 1] == ' ')));
    }
    for (; at + 1 < text.length; at++)
        found |= (unsigned char)(bytes[at] < ' ' || (bytes[at] == ' ' && bytes[at + 1] == ' '));
    return !found;
}

static struct span collapse(struct span text, struct arena *arena)
{
    text = span_trim(text);
    if (is_collapsed(text))
        return text;
    struct buffer collapsed = {0};
    buffer_add_collapsed(&collapsed, text);
    text = arena_span(arena, buffer_span(&collapsed));
    buffer_free(&collapsed);
    return text;
}

struct joiner {
    const struct rule *rule;
    struct buffer text;
};

static bool add_part(void *context, const struct selected *selected)
{
    struct joiner *joiner = context;
    struct span part = span_trim(selected->text);
    if (part.length && joiner->text.length)
        buffer_add(&joiner->text, joiner->rule->separator);
    buffer_add_span(&joiner->text, part);
    return true;
}

static struct span join(const struct rule *rule, const struct xml_fragment *fragment, uint32_t node,
                        struct arena *arena)
{
    struct joiner joiner = {.rule = rule};
    for (size_t i = 0; i < rule->joined_count; i++)
        path_select(rule->joined[i], fragment, node, add_part, &joiner);
    struct span text = arena_span(arena, buffer_span(&joiner.text));
    buffer_free(&joiner.text);
    return text;
}

/* The rest of the line after the marker. */
static struct span line_after(struct span text, const char *marker)
{
    const char *found = memmem(text.data, text.length, marker, strlen(marker));
    struct span line = span_of("");
    if (found) {
        text = span_from(text, (size_t)(found - text.data) + strlen(marker));
        span_split(&text, '\n', &line);
    }
    return line;
}

static struct span cut(const struct rule *rule, struct span text)
{
    if (rule->after)
        text = line_after(text, rule->after);
    if (rule->part_length)
        text =
            utf8_cut(span_from(text, utf8_cut(text, rule->part_start).length), rule->part_length);
    while (
        rule->trimmed && text.length &&
        (is_space(text.data[text.length - 1]) || strchr(rule->trimmed, text.data[text.length - 1])))
        text.length--;
    return text;
}

static bool is_scheme_name(struct span name)
{
    for (size_t i = 0; i < name.length; i++) {
        char c = name.data[i];
        if (!is_letter(c) && !is_digit(c) && c != '-' && c != '_')
            return false;
    }
    return name.length && name.length <= LONGEST_SCHEME;
}

/* A class is written SCHEME:NOTATION. "Physics: an outline" and URLs are not classes. */
static struct span name_class(const struct rule *rule, const struct xml_fragment *fragment,
                              uint32_t node, struct span value, struct arena *arena)
{
    struct span scheme = span_of(rule->scheme);
    struct span notation = value;
    if (rule->scheme_path)
        scheme = path_first(*rule->scheme_path, fragment, node);
    bool is_apart = rule->scheme || rule->scheme_path;
    if (!is_apart)
        span_split(&notation, ':', &scheme);
    if (!notation.length || notation.length > LONGEST_NOTATION || !is_scheme_name(scheme) ||
        notation.data[0] == ' ' || notation.data[0] == '/')
        return span_of("");
    if (!is_apart)
        return value;
    return span_of(arena_printf(arena, "%.*s:%.*s", SPAN_ARGS(scheme), SPAN_ARGS(notation)));
}

bool rule_value(const struct rule *rule, const struct xml_fragment *fragment,
                const struct selected *selected, struct arena *arena, struct tuple *tuple)
{
    struct span text = selected->text;
    if (rule->constant)
        text = span_of(rule->constant);
    else if (rule->joined_count)
        text = join(rule, fragment, selected->node, arena);
    text = cut(rule, text);
    struct span value = collapse(text, arena);
    tuple->value = value;
    if (rule->field->field.type == FIELD_CLASS)
        tuple->value = name_class(rule, fragment, selected->node, value, arena);

    struct xml_range spelled = selected->spelled;
    struct span whole = selected->text;
    uintptr_t offset = (uintptr_t)tuple->value.data - (uintptr_t)whole.data;
    if (spelled.end - spelled.start == whole.length && offset < whole.length) {
        spelled.start += (uint32_t)offset;
        tuple->spelled =
            (struct xml_range){spelled.start, spelled.start + (uint32_t)tuple->value.length};
    } else if (text.data == whole.data && text.length == whole.length &&
               tuple->value.data == value.data) {
        tuple->spelled = spelled;
    }
    return tuple->value.length > 0;
}

struct coverer {
    const struct xml_fragment *fragment;
    bool *coverage;
};

static bool cover(void *context, const struct selected *selected)
{
    const struct coverer *coverer = context;
    uint32_t end = selected->kind == STEP_ELEMENT ? coverer->fragment->nodes[selected->node].end
                                                  : selected->node + 1;
    for (uint32_t node = selected->node; node < end; node++)
        coverer->coverage[node] = true;
    return true;
}

void rule_cover(const struct rule *rule, const struct xml_fragment *fragment,
                const struct selected *selected, bool *coverage)
{
    struct coverer coverer = {fragment, coverage};
    for (size_t i = 0; i < rule->joined_count; i++)
        path_select(rule->joined[i], fragment, selected->node, cover, &coverer);
    if (rule->scheme_path)
        path_select(*rule->scheme_path, fragment, selected->node, cover, &coverer);
    if (rule->constant)
        coverage[selected->node] = true;
    else if (!rule->joined_count)
        cover(&coverer, selected);
}
