/* Criteria held against one record, without the index. */
#pragma once

#include "search/query.h"
#include "store/log/record.h"

/* Reads the record's tuples only if the criterion needs them. */
bool criterion_matches(struct scope *scope, const struct criterion *criterion,
                       struct record *record);

/* For MATCH_KEY, MATCH_PERIOD and MATCH_NUMBER: whether a value with this key meets it. */
bool criterion_admits_key(const struct criterion *criterion, struct span key);

bool mask_matches(struct span pattern, struct span text);

/* Up to the first mask. */
struct span mask_prefix(struct span pattern);

/* Whether a folded word of a field is one that the query looks for, to show it in a result. */
bool criterion_wants_word(const struct criterion *criterion, const char *field, struct span word);
