/* The rows of TABLE_TERMS, for vocabulary.c and classes.c. */
#pragma once

#include "store/txn.h"

enum term_row {
    ROW_CLASS = 'c',    /* by number: the term, its label and its parents */
    ROW_CHILD = 'k',    /* by the numbers of parent and child */
    ROW_NOTATION = 'n', /* by folded term: its number */
    ROW_SYNONYM = 's',  /* by folded label or synonym: the number, or 0 if terms share it */
    ROW_EXACT = 'x',    /* by spelling, for a term that folds as an earlier one does */
};

/* Each replaces the content of `key`, and returns it. */
struct span term_row_start(struct buffer *key, const char *name, enum term_row row);
struct span term_row_of_number(struct buffer *key, const char *name, enum term_row row,
                               uint32_t number);

/* After the start comes NAME:TEXT, folded and cut as the index has a record's class. */
struct span term_row_of_text(struct buffer *key, const char *name, enum term_row row,
                             struct span text);

/* The number that a row holds; 0 if there is no such row. */
uint32_t term_row_number(struct txn *txn, struct span key);
