/* A record as JSON, the same in every output; docs/commands.md has the shape. */
#pragma once

#include "catalog/view.h"

/* Both for the caller to cJSON_Delete(). With `chosen` fields the record has those alone, and no
 * XML. */
cJSON *record_to_json(struct view *view, struct record *record, struct texts chosen);
cJSON *tuples_to_json(const struct tuples *tuples, struct texts chosen);
