/* Vocabularies and classifications: named lists of terms, which may form a tree. */
#pragma once

#include "store/txn.h"

/* Changes with each import under this name, and not when a term is added; 0 if there was none. */
uint64_t vocabulary_serial(struct txn *txn, const char *name);

/* Finds the one term that a value stands for, by its notation, a label or a synonym, whatever the
 * letter case and accents. The term is lent by the transaction. */
bool vocabulary_find_term(struct txn *txn, const char *name, struct span value, struct span *term);

/* Adds a value that it does not know as a term of its own, and creates the vocabulary if need be.
 */
void vocabulary_add_term(struct txn *txn, const char *name, struct span value);
