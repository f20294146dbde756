/* One spelling for codes that have many. Each call rewrites the folded text that lies from `start`
 * to the end of the buffer, and leaves what it does not recognise. */
#pragma once

#include "base/buffer.h"

/* ISO 639-2 codes, English names and tags such as en-US become the ISO 639-1 code. */
void normalise_language(struct buffer *text, size_t start);

/* A DOI loses its resolver or label, an ISBN becomes 13 digits and an ISSN 8 characters. */
void normalise_identifier(struct buffer *text, size_t start);
