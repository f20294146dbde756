#include "web/pages/template.h"

#include "base/embedded.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/escape.h"

#include <stdio.h>

struct context {
    const cJSON *value;
    const struct context *outer;
};

static const cJSON *member_named(const cJSON *object, struct span name)
{
    const cJSON *member = cJSON_IsObject(object) ? object->child : NULL;
    while (member && !span_is(name, member->string))
        member = member->next;
    return member;
}

static const cJSON *look_up(const struct context *context, struct span path)
{
    struct span name = path;
    const cJSON *value = NULL;
    if (span_is(path, "."))
        return context->value;
    for (span_split(&path, '.', &name); context && !value; context = context->outer)
        value = member_named(context->value, name);
    while (value && span_split(&path, '.', &name))
        value = member_named(value, name);
    return value;
}

static bool is_set(const cJSON *value)
{
    return cJSON_IsTrue(value) || (cJSON_IsNumber(value) && value->valuedouble != 0) ||
           (cJSON_IsString(value) && *value->valuestring) ||
           ((cJSON_IsArray(value) || cJSON_IsObject(value)) && value->child);
}

static void add_grouped(struct buffer *out, double number)
{
    char digits[32];
    int length = snprintf(digits, sizeof digits, "%.0f", number);
    for (int i = 0; i < length && i < (int)sizeof digits - 1; i++)
        buffer_printf(out, "%s%c", i && (length - i) % 3 == 0 && digits[i - 1] != '-' ? "," : "",
                      digits[i]);
}

static void add_value(const struct context *context, struct span filter, struct buffer *out)
{
    struct span path = filter;
    span_split(&filter, '|', &path);
    const cJSON *value = look_up(context, path);
    struct span text = span_of(cJSON_GetStringValue(value));
    if (value && cJSON_IsNumber(value) && filter.length) {
        add_grouped(out, value->valuedouble);
        if (span_is(filter, "records"))
            buffer_add(out, value->valuedouble == 1 ? " record" : " records");
    } else if (value && cJSON_IsNumber(value)) {
        buffer_printf(out, "%.15g", value->valuedouble);
    } else if (span_is(filter, "url")) {
        escape_url(out, text);
    } else if (filter.length && text.length == DATE_LENGTH) {
        escape_xml_attribute(out, (struct span){text.data, DATE_DAY_LENGTH});
        if (span_is(filter, "time")) {
            buffer_add_char(out, ' ');
            escape_xml_attribute(out,
                                 (struct span){text.data + DATE_DAY_LENGTH + 1, strlen("hh:mm")});
            buffer_add(out, " UTC");
        }
    } else {
        escape_xml_attribute(out, text);
    }
}

/* Takes the text up to the next tag, and the tag, off *rest. False if there is no tag. */
static bool next_tag(struct span *rest, struct span *text, struct span *tag)
{
    const char *start = memmem(rest->data, rest->length, "{{", 2);
    const char *end =
        start ? memmem(start, rest->length - (size_t)(start - rest->data), "}}", 2) : NULL;
    *text = (struct span){rest->data, end ? (size_t)(start - rest->data) : rest->length};
    if (end)
        *tag = (struct span){start + 2, (size_t)(end - start) - 2};
    *rest = span_from(*rest, end ? (size_t)(end + 2 - rest->data) : rest->length);
    return end != NULL;
}

static struct span take_section(struct span *rest)
{
    const char *start = rest->data;
    struct span text;
    struct span tag;
    for (int depth = 1; next_tag(rest, &text, &tag);) {
        depth += is_among(*tag.data, "#^?") - (*tag.data == '/');
        if (!depth)
            break;
    }
    return (struct span){start, (size_t)(text.data + text.length - start)};
}

static void fill_named(struct span name, const struct context *context, struct buffer *out);

static void fill(struct span rest, const struct context *context, struct buffer *out)
{
    struct span text;
    for (struct span tag; next_tag(&rest, &text, &tag);) {
        buffer_add_span(out, text);
        struct span name = span_from(tag, size_min(tag.length, 1));
        if (*tag.data == '>') {
            fill_named(*name.data == '*'
                           ? span_of(cJSON_GetStringValue(look_up(context, span_from(name, 1))))
                           : name,
                       context, out);
        } else if (!is_among(*tag.data, "#^?")) {
            add_value(context, tag, out);
        } else {
            struct span section = take_section(&rest);
            const cJSON *value = look_up(context, name);
            if (*tag.data == (is_set(value) ? '?' : '^'))
                fill(section, context, out);
            for (const cJSON *item = cJSON_IsArray(value) ? value->child : value;
                 *tag.data == '#' && is_set(value) && item;
                 item = item == value ? NULL : item->next)
                fill(section, &(struct context){item, context}, out);
        }
    }
    buffer_add_span(out, text);
}

static void fill_named(struct span name, const struct context *context, struct buffer *out)
{
    char path[128];
    snprintf(path, sizeof path, "web/templates/%.*s.html", SPAN_ARGS(name));
    const struct embedded_file *file = embedded_find(path);
    if (file)
        fill(file->content, context, out);
}

void template_fill(const char *name, const cJSON *values, struct buffer *out)
{
    fill_named(span_of(name), &(struct context){values, NULL}, out);
}
