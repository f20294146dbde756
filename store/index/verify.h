/* Holds a segment against the tuples that it was made from. */
#pragma once

#include "store/index/segment.h"

/* Reports each current version whose postings or column values are not those of its tuples. */
void segment_verify(struct txn *txn, const struct segment *segment,
                    void (*report)(void *context, uint32_t number, const char *problem),
                    void *context);
