/* Browsing an index: the words of a text index, or the whole values of any other, in order. */
#pragma once

#include "search/indexes.h"

struct term_list {
    struct listed_term {
        struct span value; /* folded, as it is searched */
        size_t records;
    } * items;
    size_t count;
    bool starts_index, ends_index; /* no term comes before the first, or after the last */
};

bool index_can_be_scanned(const struct index *index);

/* Up to `most` terms that the records in `numbers` have, in the scope's arena. The clause's term,
 * or the next after it, is at `position`: 1 is the first, 0 just before it, `most` + 1 the highest.
 * A mistake is diagnosed. */
struct term_list index_scan(struct scope *scope, struct span clause, struct bitset numbers,
                            size_t position, size_t most);
