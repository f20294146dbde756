/* Why a query is refused: in words, and by its number in SRU's list of diagnostics. */
#pragma once

#include "base/error.h"
#include "base/span.h"

enum diagnostic_code {
    DIAGNOSTIC_NONE = 0,
    DIAGNOSTIC_SYSTEM = 1,
    DIAGNOSTIC_PARAMETER_VALUE = 6,
    DIAGNOSTIC_SYNTAX = 10,
    DIAGNOSTIC_QUERY_TOO_LONG = 12,
    DIAGNOSTIC_PARENTHESES = 13,
    DIAGNOSTIC_QUOTES = 14,
    DIAGNOSTIC_CONTEXT_SET = 15,
    DIAGNOSTIC_INDEX = 16,
    DIAGNOSTIC_RELATION = 19,
    DIAGNOSTIC_RELATION_MODIFIER = 20,
    DIAGNOSTIC_RELATION_AND_INDEX = 22,
    DIAGNOSTIC_TERM_TOO_LONG = 23,
    DIAGNOSTIC_NEEDLESS_ESCAPE = 26,
    DIAGNOSTIC_EMPTY_TERM = 27,
    DIAGNOSTIC_MASK = 28,
    DIAGNOSTIC_MASK_TOO_WIDE = 29,
    DIAGNOSTIC_ANCHOR = 32,
    DIAGNOSTIC_TERM_FORMAT = 36,
    DIAGNOSTIC_TOO_MANY_BOOLEANS = 38,
    DIAGNOSTIC_PROXIMITY_RELATION = 40,
    DIAGNOSTIC_PROXIMITY_DISTANCE = 41,
    DIAGNOSTIC_PROXIMITY_UNIT = 42,
    DIAGNOSTIC_PROXIMITY_ORDERING = 43,
    DIAGNOSTIC_BOOLEAN_MODIFIER = 46,
    DIAGNOSTIC_CANNOT_PROCESS = 47, /* it passed the time limit */
    DIAGNOSTIC_FEATURE = 48,
    DIAGNOSTIC_RESULT_SETS = 50,
    DIAGNOSTIC_SORT_SEQUENCE = 82,
    DIAGNOSTIC_TOO_MANY_SORT_KEYS = 84,
    DIAGNOSTIC_SORT_PATH = 88,
    DIAGNOSTIC_SORT_CASE = 91,
    DIAGNOSTIC_SORT_MISSING_VALUE = 92,
};

/* A zeroed struct says that all is well. */
struct diagnostic {
    enum diagnostic_code code;
    size_t position;  /* of the character in the query, from 1; 0 if it has no place */
    char details[96]; /* what it is about, in the form that SRU's list gives for the code */
    struct error err; /* with the place in it */
};

/* Only the first call on a diagnostic counts. Where SRU wants the position as the details, it
 * replaces those given. */
void diagnose(struct diagnostic *diagnostic, enum diagnostic_code code, size_t position,
              struct span details, const char *format, ...) PRINTF_LIKE(5, 6);

/* STATUS_USAGE, and the words in `err`, if there is a diagnostic. */
enum status diagnostic_status(const struct diagnostic *diagnostic, struct error *err);
