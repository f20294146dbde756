/* Repairs for XML that failed the strict parse. What was valid in it stays as it is. */
#pragma once

#include "base/fault.h"

/* Adds the text mended, and counts each kind of fault in it once. Entities that `doctype`
 * declares as plain text are left for the parser. */
void mend(struct span text, struct span doctype, struct buffer *out, struct faults *faults);

/* The document as bytes that should be UTF-8, going by its mark, its bytes and its declaration.
 * The result may lie in `converted`. */
struct span mend_encoding(struct span bytes, struct buffer *converted, struct faults *faults);

/* A document without a declaration that its UTF-8 byte-order mark overrules. */
struct span skip_overruled_declaration(struct span bytes);

/* Declarations of the well-known prefixes that partners forget, for a start tag. */
extern const char usual_namespaces[];
