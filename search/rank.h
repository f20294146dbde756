/* Relevance. Hits are scored one segment at a time, so that the scores stay in the processor's
 * cache however large the store is. Private to search/. */
#pragma once

#include "search/query.h"

struct ranking {
    struct ranked_word *words; /* none if relevance plays no part */
    size_t word_count;
    uint32_t *scores; /* by place in the segment that was last scored; 0 beside the hits */
};

/* After criterion_narrow() with the same query. */
struct ranking ranking_new(struct scope *scope, const struct query *query);

/* Segments come in their order. The scores go on to the next multiple of 64 places. */
void ranking_score(struct ranking *ranking, const struct segment *segment, struct bitset hits);
