/* Limits on what libxml2 does before it reports anything: it reads a tag, a comment or a DOCTYPE
 * whole, and compares names pair by pair. Private to base/xml/. */
#pragma once

#include <libxml/parser.h>

struct xml_bounds {
    size_t unreported; /* bytes read since the parser last reported something */
    size_t doctype_size, default_count, default_size;
};

/* Each returns the limit that was passed, as a cause for an error, or else NULL. */
const char *bounds_of_reading(struct xml_bounds *bounds, const xmlParserCtxt *parser, size_t size);
const char *bounds_of_tag(size_t attribute_count, size_t bindings_in_force);
const char *bounds_of_declaration(struct xml_bounds *bounds, const xmlChar *attribute,
                                  const xmlChar *usual, const xmlEnumeration *choices);
