/* Text as a list of {text, is_hit}, for the template "marked". */
#pragma once

#include "search/query.h"

/* At most about `most` bytes, around the first hit. For the caller to cJSON_Delete(). */
cJSON *highlight(const struct criterion *criterion, const char *field, struct span text,
                 size_t most);
