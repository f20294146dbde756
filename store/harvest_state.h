/* What the store remembers of each source beside its records. All of it commits with them. */
#pragma once

#include "store/log/current.h"

enum {
    MOST_RUNS_KEPT = 200,             /* for each source */
    MOST_REJECTED_KEPT = 1000,        /* for each source */
    MOST_REJECTED_BYTES = 256 * 1024, /* of each record */
};

/* Checkpoints and the like, as a JSON object for the caller to cJSON_Delete(). */
cJSON *source_state(struct txn *txn, const char *source);
void source_set_state(struct txn *txn, const char *source, const cJSON *state);

/* The versions that the list of a sweep has named so far. */
void seen_add(struct txn *txn, const char *source, const uint32_t *numbers, size_t count);
struct bitset seen_numbers(struct txn *txn,
                           const char *source); /* a new set, of the size log_end() */
void seen_clear(struct txn *txn, const char *source);

struct rejection {
    const char *source;
    const char *original_id; /* "" if none could be read */
    const char *reason;
    int64_t moment;
    struct span raw;
};

/* All of one source. Each replaces an earlier one of its record; past the bound, the oldest go. */
void rejections_add(struct txn *txn, const struct rejection *rejections, size_t count);
void rejection_remove(struct txn *txn, const char *source, struct record_key record);
size_t rejection_count(struct txn *txn, const char *source);

/* Oldest first; they borrow from the transaction. With no source, those of all. */
size_t rejections_of(struct txn *txn, const char *source, struct arena *arena,
                     struct rejection **rejections);

void run_add(struct txn *txn, const char *source, const cJSON *run);

/* A JSON array, newest first, for the caller to cJSON_Delete(). */
cJSON *runs_of(struct txn *txn, const char *source, size_t most);
