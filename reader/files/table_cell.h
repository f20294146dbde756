/* Numbers and dates that a spreadsheet has respelled for its locale. */
#pragma once

#include "base/arena.h"

/* Each sets *cell to the plain spelling, and leaves alone what is not respelled. They return how
 * to write a cell that can be read in two ways, and else NULL. */
const char *cell_restore_number(struct span *cell, bool has_decimal_commas, struct arena *arena);
const char *cell_restore_date(struct span *cell, struct arena *arena);
