/* What the steps of one harvest share. Private to harvester/. */
#pragma once

#include "catalog/write/ingest.h"
#include "harvester/harvest.h"
#include "harvester/partner.h"

struct run {
    struct home *home;
    struct config *config;
    struct source_config source;
    const struct harvest_options *options;
    struct harvest_watch *watch;
    struct partner partner;
    struct ingest *ingest;
    cJSON *state; /* of the source; docs/store.md has its keys */
    bool is_sweep;
    bool is_trial; /* leaves tokens and checkpoints alone */
    bool sends_days, has_identified;
    size_t taken;
    struct summary summary;
    struct arena arena;
};

static inline bool run_has_reached_limit(const struct run *run)
{
    return run->options->limit && run->taken >= run->options->limit;
}

/* Passes the records of the partner's last page to the ingest. `set` may be NULL. */
enum status run_take_page(struct run *run, const char *set, struct error *err);

/* Asks Identify once, for the granularity and the partner's clock. Fails only when interrupted. */
enum status run_identify(struct run *run, struct error *err);

/* Takes the list of one set (NULL: of all records) to its end, from where an earlier run left it.
 */
enum status list_take(struct run *run, const char *set, struct error *err);

/* Goes on with the sweep that an earlier run began, or begins one. */
enum status sweep_begin(struct run *run, struct error *err);

/* After all lists have ended: deletes what they no longer hold. */
enum status sweep_finish(struct run *run, struct error *err);

/* Forgets which records the sweep has seen. */
enum status sweep_forget_seen(struct run *run, struct error *err);

/* Asks for the names of sets that have none yet, or old ones. Failing costs only the names. */
void set_names_refresh(struct run *run);

/* Commits the run and the source's health, and tells the admin's command of a change in it. */
void run_record(struct run *run);
