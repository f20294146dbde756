/* Taking out of the store what no current version needs. */
#pragma once

#include "base/stop.h"
#include "store/txn.h"

/* Erases a version that is not current, with its content. Its postings stay, masked. */
void version_erase(struct txn *txn, uint32_t number);

/* Rewrites the segments that hold versions no longer current, and joins sparse neighbours, each
 * run in a transaction of its own. Adds how many it replaced to *count. */
enum status segments_compact(struct store *store, const struct stop *stop, size_t *count,
                             struct error *err);

/* Leaves a source without dictionaries. Its fragments can still be read. */
void dictionaries_retire(struct txn *txn, const char *source);

/* Compresses anew what uses a retired dictionary, and erases that. The store must be open as
 * STORE_EXCLUSIVE, as another process might still compress with it. */
enum status dictionaries_replace_retired(struct store *store, const struct stop *stop,
                                         struct error *err);
