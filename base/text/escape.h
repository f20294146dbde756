/* One call for each context that foreign text can enter, and their inverses. */
#pragma once

#include "base/buffer.h"

/* For XML and HTML. Bytes that are not UTF-8, and characters that XML forbids, become U+FFFD. */
void escape_xml_text(struct buffer *out, struct span text);
void escape_xml_attribute(struct buffer *out, struct span text); /* inside double quotes */

/* Adds <name>text</name>. Inlined, the name costs nothing to measure. */
__attribute__((always_inline)) static inline void
escape_xml_element(struct buffer *out, const char *name, struct span text)
{
    buffer_add_char(out, '<');
    buffer_add(out, name);
    buffer_add_char(out, '>');
    escape_xml_text(out, text);
    buffer_add(out, "</");
    buffer_add(out, name);
    buffer_add_char(out, '>');
}

/* Adds a space and name="value". */
void escape_xml_pair(struct buffer *out, const char *name, struct span value);

/* Undoes the two XML escapes above, and no others. */
void unescape_xml(struct buffer *out, struct span text);

/* Percent-encodes every byte but ASCII letters, digits and those in `kept`. */
void escape_percent(struct buffer *out, struct span text, const char *kept);

/* For one path segment or one query value. */
void escape_url(struct buffer *out, struct span text);

/* Decodes each %XX. Returns false if a '%' stood without two hex digits; it is then kept. */
bool unescape_percent(struct buffer *out, struct span text);

/* Returns the value of a hex digit, or -1. */
int hex_value(char digit);
