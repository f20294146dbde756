/* The form in which a whole value is compared, in the index and in queries alike. */
#pragma once

#include "base/buffer.h"
#include "metamodel/field.h"
#include "metamodel/text/period.h"

/* Adds the value's key. Keys sort by their bytes: dates and numbers by value, all else as folded
 * text. False, adding nothing, for a date or number that cannot be read. */
bool value_key(const struct field *field, struct span value, struct buffer *out);

struct period key_period(struct span date_key);
double key_number(struct span number_key);
