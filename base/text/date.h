/* Moments as seconds since 1970 in UTC, and their protocol spellings. */
#pragma once

#include "base/span.h"

#include <stdint.h>

enum { SECONDS_PER_DAY = 86400, DATE_DAY_LENGTH = 10, DATE_LENGTH = 20 };

struct date_text {
    char text[DATE_LENGTH + 1];
};

int64_t date_now(void);

static inline int64_t date_later(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

/* Seconds on a clock that never steps, for measuring waits. */
double clock_seconds(void);

/* YYYY-MM-DDThh:mm:ssZ; the first DATE_DAY_LENGTH bytes are the day. Years stay in 0001..9999. */
struct date_text date_format(int64_t moment);

int date_year(int64_t moment); /* as date_format() has it */

/* The start of a day; false if the calendar has no such day. */
bool date_from_calendar(int year, int month, int day, int64_t *moment);

/* Accepts exactly YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ, as OAI-PMH does. `is_day` may be NULL. */
bool date_parse_strict(struct span text, int64_t *moment, bool *is_day);

/* Also accepts YYYYMMDD, slashes, a space for the T, no seconds, fractions, and a zone offset or
 * no zone (taken as UTC). */
bool date_parse(struct span text, int64_t *moment, bool *is_day);
