#include "base/xml/bounds.h"

enum {
    MOST_ATTRIBUTES = 1024,
    MOST_BINDINGS = 1024,
    MOST_NAMES = 100 * 1000,
    LONGEST_MARKUP = 128 * 1024 * 1024,
    LONGEST_DOCTYPE = 128 * 1024,
    MOST_DEFAULTS = 100,
    MOST_DEFAULT_BYTES = 4096,
    MOST_CHOICES = 1000,
};

/* libxml2 has five slots for an attribute, doubles them as it goes, and has two for a binding. */
enum { SLOTS_PER_ATTRIBUTE = 5 * 2 + 1, SLOTS_PER_BINDING = 2 };

const char *bounds_of_tag(size_t attribute_count, size_t bindings_in_force)
{
    if (attribute_count > MOST_ATTRIBUTES)
        return "an element is over the limit of 1024 attributes";
    return bindings_in_force > MOST_BINDINGS
               ? "more than 1024 namespace declarations are in force at once"
               : NULL;
}

const char *bounds_of_reading(struct xml_bounds *bounds, const xmlParserCtxt *parser, size_t size)
{
    bounds->unreported += size;
    bounds->doctype_size += parser->inSubset ? size : 0;
    if (bounds->unreported > LONGEST_MARKUP)
        return "a tag, comment or CDATA section is over the limit of 128 MiB";
    if (bounds->doctype_size > LONGEST_DOCTYPE)
        return "the DOCTYPE is over the limit of 128 KiB";
    if (xmlDictSize(parser->dict) > MOST_NAMES)
        return "the document is over the limit of 100,000 distinct names";
    return bounds_of_tag((size_t)parser->maxatts / SLOTS_PER_ATTRIBUTE,
                         (size_t)parser->nsNr / SLOTS_PER_BINDING);
}

/* A default is added to every element of its name, however short that is. */
const char *bounds_of_declaration(struct xml_bounds *bounds, const xmlChar *attribute,
                                  const xmlChar *usual, const xmlEnumeration *choices)
{
    size_t choice_count = 0;
    for (; choices; choices = choices->next)
        choice_count++;
    if (choice_count > MOST_CHOICES)
        return "an attribute in the DOCTYPE is over the limit of 1000 choices";
    bounds->default_count += usual != NULL;
    bounds->default_size += usual ? (size_t)xmlStrlen(attribute) + (size_t)xmlStrlen(usual) : 0;
    return bounds->default_count > MOST_DEFAULTS || bounds->default_size > MOST_DEFAULT_BYTES
               ? "the DOCTYPE is over the limit of 100 default attributes, or of 4 KiB in them"
               : NULL;
}
