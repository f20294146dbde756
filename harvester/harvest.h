/* One run over one source; docs/harvesting.md tells its course. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/home.h"
#include "catalog/sources/summary.h"

/* A zeroed struct asks for what has changed. */
struct harvest_options {
    const cJSON *changes; /* to the source's settings, for this run */
    bool is_full, allows_mass_deletion;
    bool honours_long_wait; /* a Retry-After from an earlier run */
    int64_t from, until;    /* 0 for none */
    bool dates_are_days;
    size_t limit;          /* 0 for none */
    const char *record_id; /* to fetch that record alone */
};

struct harvest_watch {
    struct stop stop;
    struct progress *progress;    /* may be shared by several runs */
    _Atomic double waiting_since; /* for the partner, by clock_seconds(); 0 while at work */
};

/* STATUS_USAGE for options that contradict each other or the source. */
enum status harvest_check(const struct config *config, const char *name,
                          const struct harvest_options *options, struct error *err);

/* Runs to the end, and records the run. */
struct summary harvest(struct home *home, const char *source, const struct harvest_options *options,
                       struct harvest_watch *watch);
