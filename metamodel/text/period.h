/* Dates as catalogues write them, read as the stretch of time they name. */
#pragma once

#include "base/span.h"

#include <stdint.h>

struct period {
    int64_t first, last; /* seconds since 1970, both included */
};

/* False for what cannot be read, and for what has two readings, such as 03/05/2020. */
bool period_parse(struct span text, struct period *period);
