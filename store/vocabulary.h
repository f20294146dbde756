/* Vocabularies and classifications: named lists of terms, which may form a tree. */
#pragma once

#include "reader/vocabulary/outline.h"
#include "store/txn.h"

struct vocabulary {
    uint64_t serial;
    uint32_t term_count, depth;
};

/* False, with zeros, if there is none of that name. */
bool vocabulary_get(struct txn *txn, const char *name, struct vocabulary *vocabulary);

/* Changes with each import under this name, and not when a term is added; 0 if there was none. */
uint64_t vocabulary_serial(struct txn *txn, const char *name);

/* Finds the one term that a value stands for, by its notation, a label or a synonym, whatever the
 * letter case and accents. The term is lent by the transaction. */
bool vocabulary_find_term(struct txn *txn, const char *name, struct span value, struct span *term);

/* Adds a value that it does not know as a term of its own, and creates the vocabulary if need be.
 */
void vocabulary_add_term(struct txn *txn, const char *name, struct span value);

/* Takes a finished outline. Returns the first term that folds as an earlier one does, or NULL. */
const struct topic *vocabulary_replace(struct txn *txn, const char *name,
                                       const struct outline *outline);
void vocabulary_remove(struct txn *txn, const char *name);
