/* A look at a partner that stores nothing. */
#pragma once

#include "base/stop.h"
#include "config/config.h"

/* Fills an object with the partner's identity, formats, sets, a sample record, the faults met and
 * the requests that failed. STATUS_FAILED if it answers none. */
enum status probe(const struct config *config, const struct source_config *source,
                  const struct stop *stop, cJSON *report, struct error *err);
