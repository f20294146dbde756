/* Fragments as they lie in the store: zstd, with a dictionary for each source and format. */
#pragma once

#include "store/txn.h"

/* Lives as long as the store, and serves any thread. */
struct dictionary;

/* In TABLE_META, with SOURCE/PREFIX after it: the id of the dictionary in use. */
#define DICTIONARY_NAME "dictionary/"

enum { FEWEST_DICTIONARY_SAMPLES = 256 };

/* NULL if these records have none yet. */
struct dictionary *dictionary_find(struct txn *txn, const char *source, const char *prefix);

/* Makes one from samples, and commits it by itself: the thread must hold no write transaction.
 * NULL if that fails, which only costs space. */
struct dictionary *dictionary_train(struct store *store, const char *source, const char *prefix,
                                    const struct span *samples, size_t count);

/* `dictionary` may be NULL. The result lives in the arena. */
struct span fragment_compress(struct dictionary *dictionary, struct span xml, struct arena *arena);

/* Adds the XML to `out`. False if the bytes are damaged. */
bool fragment_expand(struct txn *txn, struct span stored, struct buffer *out);
