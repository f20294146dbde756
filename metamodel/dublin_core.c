#include "metamodel/dublin_core.h"

#include "base/text/escape.h"

#define OAI_DC_NAMESPACE OAI_NAMESPACE "oai_dc/"
#define DC_NAMESPACE "http://purl.org/dc/elements/1.1/"

const char *const dublin_core_names[] = {
    "title",  "creator",    "subject", "description", "publisher", "contributor", "date",  "type",
    "format", "identifier", "source",  "language",    "relation",  "coverage",    "rights"};

size_t dublin_core_number(const char *name)
{
    for (size_t i = 0; i < DUBLIN_CORE_COUNT; i++) {
        if (text_equal(dublin_core_names[i], name))
            return i + 1;
    }
    return 0;
}

static bool is_language_tag(struct span tag)
{
    size_t run = 0;
    bool is_first_part = true;
    for (size_t i = 0; i < tag.length; i++) {
        char c = tag.data[i];
        if (c == '-' && run) {
            run = 0;
            is_first_part = false;
        } else if (++run > 8 || !(is_letter(c) || (is_digit(c) && !is_first_part))) {
            return false;
        }
    }
    return run || !tag.length;
}

static bool has_valid_attributes(const struct xml_fragment *fragment, uint32_t node)
{
    struct xml_range range = fragment->nodes[node].attributes;
    for (uint32_t i = range.start; i < range.end; i++) {
        const struct xml_attribute *attribute = &fragment->attributes[i];
        bool is_location = text_equal(attribute->name, "schemaLocation") &&
                           text_equal(attribute->uri, XSI_NAMESPACE);
        bool is_language = node && text_equal(attribute->name, "lang") &&
                           text_equal(attribute->uri, XML_NAMESPACE) &&
                           is_language_tag(span_of(fragment->values.data + attribute->value));
        if (!is_location && !is_language)
            return false;
    }
    return true;
}

static bool is_blank(const struct xml_fragment *fragment, uint32_t start, uint32_t end)
{
    return !span_trim((struct span){fragment->text.data + start, end - start}).length;
}

bool dublin_core_is_valid(const struct xml_fragment *fragment)
{
    const struct xml_node *root = fragment->nodes;
    if (!text_equal(root->name, "dc") || !text_equal(root->uri, OAI_DC_NAMESPACE) ||
        !has_valid_attributes(fragment, 0))
        return false;
    uint32_t text_end = root->text.start;
    for (uint32_t i = 1; i < fragment->node_count; i++) {
        const struct xml_node *node = &fragment->nodes[i];
        if (node->parent || !dublin_core_number(node->name) ||
            !text_equal(node->uri, DC_NAMESPACE) || !has_valid_attributes(fragment, i) ||
            !is_blank(fragment, text_end, node->text.start))
            return false;
        text_end = node->text.end;
    }
    return is_blank(fragment, text_end, root->text.end);
}

void dublin_core_write(struct buffer *out, const struct tuples *tuples)
{
    buffer_add(out, "<oai_dc:dc xmlns:oai_dc=\"" OAI_DC_NAMESPACE "\" xmlns:dc=\"" DC_NAMESPACE
                    "\" xmlns:xsi=\"" XSI_NAMESPACE "\" xsi:schemaLocation=\"" OAI_DC_NAMESPACE
                    " " OAI_NAMESPACE "oai_dc.xsd\">");
    for (size_t number = 0; number < DUBLIN_CORE_COUNT; number++) {
        char name[32] = "dc:";
        memcpy(name + 3, dublin_core_names[number], strlen(dublin_core_names[number]));
        for (size_t i = 0; i < tuples->count; i++) {
            if (text_equal(tuples->items[i].field.name, dublin_core_names[number]))
                escape_xml_element(out, name, tuples->items[i].value);
        }
    }
    buffer_add(out, "</oai_dc:dc>");
}
