/* Importing, describing and removing vocabularies. Results are for the caller to cJSON_Delete(). */
#pragma once

#include "catalog/view.h"
#include "reader/files/stream.h"

/* Reads the whole stream before it writes, so that other writers wait only for the commit. */
enum status vocabulary_import(struct home *home, const char *name, struct stream *stream,
                              struct error *err);
enum status vocabulary_delete(struct home *home, const char *name, struct error *err);

cJSON *vocabulary_to_json(struct view *view, const char *name);
cJSON *vocabularies_to_json(struct view *view);

/* A class, or the top if `notation` is NULL, with its children and their counts of live records. */
enum status vocabulary_show(struct view *view, const char *name, const char *notation, cJSON **json,
                            struct error *err);
