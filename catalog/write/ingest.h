/* The way of one source's records into the store, for harvests and imports.
 *
 * The caller's thread shreds. A second one indexes and commits, whenever a batch is full or a
 * moment old, so that what came is durable even while the caller waits for more. */
#pragma once

#include "catalog/sources/summary.h"
#include "catalog/view.h"
#include "reader/incoming.h"

/* The ingest borrows all of it. */
struct ingest_options {
    const struct source_config *source;
    const char *base_url; /* for provenance; NULL for an import */
    const char *prefix;   /* a wish, for records whose format has no definition */
    bool notes_seen;      /* for a sweep */
};

/* How the records that follow were asked for. */
struct listing {
    const char *set; /* NULL for no set */
    /* Its headers name no other set, so a record keeps the other harvested sets that it has. */
    bool hides_other_sets;
    int64_t response_date; /* by the partner's clock; 0 if it gave none */
};

struct ingest;

/* A transform that cannot be used fails the first call that follows, with STATUS_USAGE. */
struct ingest *ingest_new(struct home *home, const struct ingest_options *options);
void ingest_set_listing(struct ingest *ingest, struct listing listing);

/* Takes a record, as a record_sink whose context is the ingest. */
enum status ingest_take(void *context, const struct incoming *record, struct error *err);

/* Has a copy of the source's state committed with, or after, the records taken so far. */
void ingest_save_state(struct ingest *ingest, const cJSON *state);

/* Waits until all is durable. */
enum status ingest_flush(struct ingest *ingest, struct error *err);

/* Flushes, adds what was committed to the tally, and frees the ingest. Accepts NULL. */
enum status ingest_finish(struct ingest *ingest, struct tally *tally, struct error *err);
