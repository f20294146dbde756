/* Sources as a whole: their names, their health and when they are due. */
#pragma once

#include "catalog/rights.h"
#include "catalog/sources/summary.h"
#include "store/harvest_state.h"

/* Those that are configured or have records or runs, sorted; they live in the view's arena. */
struct texts source_names(struct view *view);

size_t source_count(struct txn *txn, const char *source, enum standing standing);

/* What a source is harvested from, and how. Checkpoints hold only while this stays the same. */
const char *source_endpoint(const struct source_config *source, struct arena *arena);

struct due {
    int64_t moment; /* 0 if it has no schedule */
    bool is_full;
};

/* The next run of a source with this state. Failures put it off further and further. */
struct due source_due(const struct source_config *source, const cJSON *state);

/* Its settings without secrets, counts, health, and last and next run, for the caller to
 * cJSON_Delete(). Without `is_private` it has only what the public may know. */
cJSON *source_to_json(struct view *view, const char *name, bool is_private);

/* The public knows of a source that has a record for it, or a URL. */
bool source_is_visible(struct view *view, const char *name);

/* As runs_of(); the public does not get the errors, which may name files and hosts. */
cJSON *source_runs(struct view *view, const char *name, size_t most);

/* Adds a run to the source's history, and returns it for the caller to cJSON_Delete(). */
cJSON *source_note_run(struct txn *txn, const struct summary *summary);

/* Saves settings, as config_change_source() applies them. STATUS_CONFLICT or STATUS_NOT_FOUND if
 * the source is not as expected. */
enum source_expectation { SOURCE_IS_NEW, SOURCE_EXISTS, SOURCE_EITHER };
enum status source_save(struct home *home, const char *name, const cJSON *changes,
                        enum source_expectation expected, struct error *err);

/* STATUS_NOT_FOUND unless it is among source_names(). */
enum status source_must_exist(struct view *view, const char *name, struct error *err);

/* For the caller to cJSON_Delete(). */
cJSON *rejection_to_json(const struct rejection *rejection);

/* Takes a source out of the configuration, and leaves a tombstone for each of its records. */
enum status source_remove(struct home *home, const struct actor *actor, const char *name,
                          size_t *deleted, struct error *err);

/* source_save() for someone who is not at the console, and so must not reach the server's files,
 * its environment or saved secrets. It takes an admin of the source, and of all sources to set a
 * URL. `${`, ca_file and transform are refused, and saved headers do not follow to another host. */
enum status source_save_as(struct home *home, const struct actor *actor, const char *name,
                           const cJSON *changes, enum source_expectation expected,
                           struct error *err);
