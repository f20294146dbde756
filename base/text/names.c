#include "base/text/names.h"

#include "base/memory.h"
#include "base/text/escape.h"
#include "base/text/utf8.h"

#include <libxml/uri.h>
#include <strings.h>

#define UNRESERVED_MARKS "-_.!~*'()"

bool is_made_of(struct span text, const char *others)
{
    for (size_t i = 0; i < text.length; i++) {
        char c = text.data[i];
        if (!is_letter(c) && !is_digit(c) && !is_among(c, others))
            return false;
    }
    return true;
}

bool is_plain_name(struct span name)
{
    for (size_t i = 0; i < name.length; i++) {
        if (to_lower(name.data[i]) != name.data[i])
            return false;
    }
    return name.length && name.length <= LONGEST_NAME && is_made_of(name, "_-") &&
           !strchr("_-", name.data[0]);
}

bool is_metadata_prefix(struct span prefix)
{
    return prefix.length && is_made_of(prefix, UNRESERVED_MARKS);
}

bool is_set_spec(struct span spec)
{
    return spec.length && is_made_of(spec, UNRESERVED_MARKS ":") && spec.data[0] != ':' &&
           spec.data[spec.length - 1] != ':' && !span_contains(spec, "::");
}

bool is_uri(struct span text)
{
    if (span_starts_with(text, span_of("oai:")) && !span_starts_with(text, span_of("oai://")) &&
        is_made_of(text, ".:/-_!~*'();?@&=+$,"))
        return true; /* nearly all ids, without the cost of parsing */
    if (!text.length || !utf8_is_xml_text(text))
        return false;
    struct buffer ascii = {0};
    for (size_t i = 0; i < text.length; i++)
        buffer_add_char(&ascii, (char)((unsigned char)text.data[i] < 0x80 ? text.data[i] : '_'));
    xmlURI *parsed = xmlParseURI(buffer_text(&ascii));
    bool is_valid = parsed != NULL;
    xmlFreeURI(parsed);
    buffer_free(&ascii);
    return is_valid;
}

void add_as_uri(struct buffer *out, struct span text)
{
    if (is_uri(text)) {
        buffer_add_span(out, text);
        return;
    }
    size_t start = out->length;
    escape_percent(out, text, UNRESERVED_MARKS ";/?:@&=+$,");
    if (is_uri(span_from(buffer_span(out), start)))
        return;
    out->length = start;
    escape_percent(out, text, UNRESERVED_MARKS);
}

bool is_web_url(struct span text)
{
    size_t scheme = text.length > 4 && to_lower(text.data[4]) == 's' ? 5 : 4;
    return text.length > scheme + 3 && strncasecmp(text.data, "http", 4) == 0 &&
           span_starts_with(span_from(text, scheme), span_of("://")) &&
           text.data[scheme + 3] != '/';
}

/* The edits that turn one into the other, whatever the letter case. */
static size_t distance_between(struct span a, struct span b)
{
    size_t row[LONGEST_NAME + 1];
    a.length = size_min(a.length, LONGEST_NAME);
    for (size_t i = 0; i <= a.length; i++)
        row[i] = i;
    for (size_t k = 0; k < b.length; k++) {
        size_t diagonal = row[0]++;
        for (size_t i = 1; i <= a.length; i++) {
            size_t replaced = diagonal + (to_lower(a.data[i - 1]) != to_lower(b.data[k]));
            diagonal = row[i];
            row[i] = size_min(replaced, size_min(row[i], row[i - 1]) + 1);
        }
    }
    return row[a.length];
}

void nearest_consider(struct nearest_name *nearest, const char *name)
{
    size_t distance = distance_between(nearest->wanted, span_of(name));
    const char *last_part = strrchr(name, '.');
    if (last_part)
        distance =
            size_min(distance, distance_between(nearest->wanted, span_of(last_part + 1)) + 1);
    if (distance > size_max(2, size_min(nearest->wanted.length / 3, 4)))
        return;
    size_t place = nearest->count;
    nearest->count = size_min(nearest->count + 1, COUNT_OF(nearest->names));
    for (; place && nearest->distances[place - 1] > distance; place--) {
        if (place < nearest->count) {
            nearest->names[place] = nearest->names[place - 1];
            nearest->distances[place] = nearest->distances[place - 1];
        }
    }
    if (place < nearest->count) {
        nearest->names[place] = name;
        nearest->distances[place] = distance;
    }
}

void nearest_suggest(const struct nearest_name *nearest, struct buffer *out)
{
    for (size_t i = 0; i < nearest->count; i++)
        buffer_printf(out, "%s'%s'%s", i ? " or " : "; did you mean ", nearest->names[i],
                      i + 1 == nearest->count ? "?" : "");
}
