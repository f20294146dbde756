/* A fragment to its tuples, by a definition. The shredder itself knows no format. */
#pragma once

#include "metamodel/format.h"

/* Replaces the content of `tuples`, whose values may then borrow from the fragment. */
void shred(const struct format *format, const struct xml_fragment *fragment, struct tuples *tuples);

/* Also marks each node that a rule read. */
void shred_and_cover(const struct format *format, const struct xml_fragment *fragment,
                     struct tuples *tuples, bool *coverage);
