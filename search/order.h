/* The first hits, by relevance or by sort keys. Ties go by number, the older first. */
#pragma once

#include "search/query.h"

struct hit {
    uint32_t number;
    uint32_t score;
    struct span *keys; /* one for each sort key; `data` is NULL for a missing value */
};

/* After criterion_narrow() with the same query. Returns the count, at most `wanted`; the hits live
 * in the scope's arena. */
size_t order_hits(struct scope *scope, const struct query *query, struct bitset numbers,
                  size_t wanted, struct hit **hits);

/* The keys of a record that is not in the store, to compare it with those that are. */
struct span *sort_keys_of(struct scope *scope, const struct query *query,
                          const struct tuples *tuples);
int hit_compare(const struct query *query, const struct hit *a, const struct hit *b);
