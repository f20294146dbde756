/* What a definition demands of a record: its schema, required fields and vocabularies. */
#pragma once

#include "metamodel/format.h"
#include "store/txn.h"

/* Replaces synonyms by their terms. A breach is STATUS_INVALID, with its line, if `is_strict`;
 * otherwise it adds a tuple of FIELD_FLAG. */
enum status conditions_apply(struct txn *txn, const struct format *format,
                             const struct xml_fragment *fragment, bool is_strict,
                             struct tuples *tuples, struct error *err);

/* Adds new values to open vocabularies. */
void conditions_note_terms(struct txn *txn, const struct format *format,
                           const struct tuples *tuples);

/* The line of the element that a tuple came from, or else of the root. */
uint32_t tuple_line(const struct xml_fragment *fragment, const struct tuple *tuple);
