/* Counts the hits that have each value of a column. Private to search/. */
#pragma once

#include "search/facets.h"

/* Visits each value once, in no particular order. Its spans live as long as the scope. */
void tally_field(struct scope *scope, const struct field *field, struct bitset hits,
                 void (*visit)(void *context, const struct facet_value *value), void *context);
