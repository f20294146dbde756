/* Tuples as they lie in the store. They name their fields and types, so that the index can be
 * built from them without a definition, and point into the fragment where it spells a value. */
#pragma once

#include "base/buffer.h"
#include "metamodel/field.h"

void tuples_pack(struct buffer *out, const struct tuples *tuples, struct span xml);

/* Replaces the content of `tuples`, which then borrow from both spans. False if damaged. */
bool tuples_unpack(struct span packed, struct span xml, struct tuples *tuples);

/* Of the definition that gave them. */
uint64_t tuples_fingerprint(struct span packed);
