/* The newest number of each record, which log_newest_number() reads.
 *
 * Record keys are hashes, so in one large table a commit would rewrite a page for nearly every
 * record. Keys therefore enter a small table, from which each commit moves one stretch of
 * neighbours on to the large one. */
#pragma once

#include "store/log/version.h"

enum { MOST_RECENT_IDS = 128 * 1024 };

void newest_put(struct txn *txn, struct record_key key, uint32_t number);

/* Leaves at most `most` keys in the small table. */
void newest_settle(struct txn *txn, size_t most);

size_t newest_count(struct txn *txn);

/* At once, but too high by the keys that are in both tables. */
size_t newest_count_roughly(struct txn *txn);
