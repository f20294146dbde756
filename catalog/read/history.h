/* Who changed what, and when, as far as the view may know. The public gets the versions that were
 * public, without names, reasons, links or properties. */
#pragma once

#include "catalog/view.h"

/* Arrays, newest first, for the caller to cJSON_Delete(); docs/curation.md has the shape. */
cJSON *history_of_record(struct view *view, const struct version *newest, size_t most);
cJSON *history_of_store(struct view *view, const char *source, int64_t since, size_t most);

/* Reads the last entry of one of a record's versions. */
bool history_find_version(struct view *view, uint32_t version, struct record *record);
