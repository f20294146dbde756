/* Records that are committed together. Private to the ingest. A zeroed struct is an empty parcel.
 */
#pragma once

#include "catalog/write/content.h"
#include "catalog/write/ingest.h"
#include "store/batch.h"

struct arrival {
    /* As far as it is known without the record's past. `tuples` is empty until it is shredded. */
    struct entry entry;
    bool is_repaired;
    bool is_left_out;
    bool keeps_other_sets;
    const char *listed_set; /* as served, or NULL */
    const char *rejection;
    struct span raw;
};

struct parcel {
    struct arrival *arrivals;
    size_t count, capacity, bytes;
    cJSON *state; /* owned; NULL to leave it as it is */
    struct arena arena;
};

/* As entry_fill(). Content that was left out makes the arrival a deletion. */
void arrival_fill(struct arrival *arrival, const struct content *content, struct arena *arena);

/* What the committing thread keeps from one parcel to the next. A zeroed struct is ready. */
struct committer {
    struct home *home;
    const struct ingest_options *options;
    struct intake intake;
    uint32_t first_number; /* of this run */
    struct builder *builder;
    struct workshop workshop;
    struct span *samples; /* towards a dictionary */
    size_t sample_count;
    const char *sampled_prefix;
    struct arena sample_arena;
};

/* Decides what each record is, commits the parcel, and adds to the tally if that worked. */
enum status parcel_commit(struct committer *committer, struct parcel *parcel, struct tally *tally,
                          struct error *err);
void committer_free(struct committer *committer);
