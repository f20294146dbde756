/* Harvests that run side by side, each in a thread of its own. One thread directs a crew. */
#pragma once

#include "harvester/harvest.h"

struct crew;

/* A requested `stop` ends every harvest. */
struct crew *crew_new(struct home *home, const struct stop *stop, struct progress *progress);
void crew_free(struct crew *crew); /* stops the harvests, and waits for them */

/* Starts a harvest with a copy of the options, whose pointers it borrows. False if the source is
 * already being harvested, or if there is no room now: the configured number are at work, or its
 * host has enough to do. One that only waits for its partner does not count as at work. */
bool crew_start(struct crew *crew, const struct config *config, const struct source_config *source,
                const struct harvest_options *options);

/* Hands over the summary of a harvest that has ended. Waits a moment if none has. */
bool crew_collect(struct crew *crew, struct summary *summary);

size_t crew_size(const struct crew *crew);

void crew_cancel(struct crew *crew, const char *source);
