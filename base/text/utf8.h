/* Checks on bytes that claim to be UTF-8. */
#pragma once

#include "base/span.h"

#include <stdint.h>

/* Reads the character at the start of `text` and returns its length, or 0 if it is not UTF-8. */
size_t utf8_decode(struct span text, uint32_t *character);

bool is_xml_character(uint32_t character);

/* True if all of `text` is UTF-8 that XML 1.0 allows. */
bool utf8_is_xml_text(struct span text);

/* Cuts `text` to at most `most` bytes, between two characters. */
struct span utf8_cut(struct span text, size_t most);

/* Makes `text` one line that is safe on a terminal: line ends and tabs become spaces; other control
 * characters and stray bytes become '?'. */
void utf8_make_printable(char *text);
