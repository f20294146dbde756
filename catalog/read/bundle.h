/* A record together with those that it links to. */
#pragma once

#include "catalog/view.h"

struct bundle_request {
    int64_t depth; /* 0 for the record alone, -1 for all that can be reached */
    bool has_reviews;
};

/* The numbers of the records that the view may read, each once, the nearest first, in its arena. */
size_t bundle_gather(struct view *view, const struct version *start, struct bundle_request request,
                     uint32_t **numbers);

/* Adds their XML under one root. */
void bundle_write(struct view *view, const uint32_t *numbers, size_t count, struct buffer *out);

/* The record's links as {"links": [...], "backlinks": [...]}, for the caller to cJSON_Delete(). */
cJSON *links_to_json(struct view *view, const struct version *version);
