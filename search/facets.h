/* How many hits have each value of a field. A record counts once for a value. */
#pragma once

#include "search/indexes.h"

struct facet {
    struct index index;
    struct facet_value {
        struct span value; /* a date's year, a class's notation */
        struct span label; /* a class's; else empty */
        struct span key;   /* orders values whatever their letter case */
        size_t count;
    } * values;
    size_t count;
    size_t distinct; /* with those that were left out */
};

struct facet_order {
    bool is_by_value, is_descending, respects_case;
};

/* The first values in that order. It lives in the scope's arena. A field that is no facet is
 * diagnosed. */
struct facet facet_count_in_order(struct scope *scope, const char *name, struct bitset numbers,
                                  size_t most, struct facet_order order);

/* The same, the most frequent first. */
struct facet facet_count(struct scope *scope, const char *name, struct bitset numbers, size_t most);

/* Adds the CQL clause that narrows a search to one value. */
void facet_add_clause(struct buffer *out, const struct index *index, struct span value);
