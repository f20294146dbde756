/* Criteria answered from the index, and from the records themselves where it cannot tell. */
#pragma once

#include "search/query.h"

/* Narrows a set of live versions, which all lie in the range, to those that match. After a
 * diagnostic in the scope the set means nothing. */
void criterion_narrow(struct scope *scope, struct criterion *criterion, struct range range,
                      struct bitset numbers);
