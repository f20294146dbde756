/* What editors note about a record. It is kept beside the log, so changing it moves no datestamp.
 */
#pragma once

#include "catalog/view.h"
#include "search/query.h"

#define PROPERTY "property."

/* Ended by a NULL name. */
extern const struct field property_fields[];

/* The stored row, in the view's arena; empty if there is none. */
cJSON *properties_of(struct view *view, const struct version *version);

bool properties_created_by(struct view *view, const struct version *version, const char *user);

/* STATUS_INVALID names a property that cannot be set so. Texts stand for flags and numbers too. */
enum status properties_check(const cJSON *changes, struct error *err);

/* A stored value as a form has it: a flag is "true" or empty, and what is not set is empty. */
const char *property_text(const cJSON *value, struct arena *arena);

/* Notes make no new version, so the version alone does not guard them. STATUS_CONFLICT if a change
 * would replace another text than the one in `seen`. Both hold texts; `seen` may be NULL. */
enum status properties_check_clash(struct view *view, const struct version *version,
                                   const cJSON *changes, const cJSON *seen, struct error *err);

/* Whether the changes set `published`, and to what. */
bool properties_publish(const cJSON *changes, bool *is_published);

/* Notes who changed the record and when, and applies checked changes, which may be NULL. */
void properties_update(struct view *view, const struct version *version, const char *author,
                       const cJSON *changes);

/* True for a curated or unpublished record, and for one that an editor has made notes on. */
bool properties_exist(struct view *view, const struct version *version);

/* All that the view may see, for the caller to cJSON_Delete(). */
cJSON *properties_to_json(struct view *view, const struct version *version);

/* Adds the records whose properties the view may see, and which meet a criterion on them. */
void properties_select(struct view *view, struct scope *scope, const struct criterion *criterion,
                       struct bitset numbers);
