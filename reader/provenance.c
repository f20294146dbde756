#include "reader/provenance.h"

#include "base/text/date.h"
#include "base/text/escape.h"
#include "base/text/names.h"

enum { LONGEST_CHAIN = 32 };

struct span normal_datestamp(struct span text, struct arena *arena)
{
    int64_t moment;
    bool is_day;
    text = span_trim(text);
    if (date_parse_strict(text, &moment, NULL))
        return arena_span(arena, text);
    if (!date_parse(text, &moment, &is_day))
        return span_of("");
    return arena_span(
        arena, (struct span){date_format(moment).text, is_day ? DATE_DAY_LENGTH : DATE_LENGTH});
}

static void add_identifier(struct buffer *out, struct span text)
{
    struct buffer uri = {0};
    if (!is_uri(text)) {
        add_as_uri(&uri, text);
        text = buffer_span(&uri);
    }
    escape_xml_element(out, "identifier", text);
    buffer_free(&uri);
}

void provenance_write(struct buffer *out, const struct origin_description *origin,
                      struct span earlier)
{
    buffer_add(out, "<originDescription harvestDate=\"");
    buffer_add_span(out, origin->harvest_date);
    buffer_add(out, origin->is_altered ? "\" altered=\"true\">" : "\" altered=\"false\">");
    escape_xml_element(out, "baseURL", origin->base_url);
    add_identifier(out, origin->identifier);
    escape_xml_element(out, "datestamp",
                       origin->datestamp.length ? origin->datestamp : origin->harvest_date);
    escape_xml_element(out, "metadataNamespace", origin->namespace_uri);
    buffer_add_span(out, earlier);
    buffer_add(out, "</originDescription>");
}

static struct span uri_in(const struct xml_fragment *fragment, uint32_t node, const char *name,
                          struct arena *arena)
{
    struct buffer uri = {0};
    add_as_uri(&uri, xml_child_text(fragment, node, name));
    struct span kept = arena_span(arena, buffer_span(&uri));
    buffer_free(&uri);
    return kept;
}

static void copy_chain(struct buffer *out, const struct xml_fragment *fragment, uint32_t parent,
                       unsigned depth)
{
    uint32_t node = xml_child(fragment, parent, 0, "originDescription");
    if (!node || depth == LONGEST_CHAIN)
        return;
    struct arena arena = {0};
    struct buffer earlier = {0};
    copy_chain(&earlier, fragment, node, depth + 1);
    struct span altered = span_trim(span_of(xml_attribute_value(fragment, node, "altered")));
    struct origin_description origin = {
        .harvest_date =
            normal_datestamp(span_of(xml_attribute_value(fragment, node, "harvestDate")), &arena),
        .datestamp = normal_datestamp(xml_child_text(fragment, node, "datestamp"), &arena),
        .base_url = uri_in(fragment, node, "baseURL", &arena),
        .identifier = xml_child_text(fragment, node, "identifier"),
        .namespace_uri = uri_in(fragment, node, "metadataNamespace", &arena),
        .is_altered = !span_is(altered, "false") && !span_is(altered, "0"),
    };
    if (!origin.harvest_date.length)
        origin.harvest_date = origin.datestamp;
    if (origin.harvest_date.length)
        provenance_write(out, &origin, buffer_span(&earlier));
    else
        buffer_add_span(out, buffer_span(&earlier));
    buffer_free(&earlier);
    arena_free(&arena);
}

void provenance_copy(struct buffer *out, const struct xml_fragment *provenance)
{
    copy_chain(out, provenance, 0, 0);
}
