/* What a partner says about itself. Each call adds to JSON that the caller owns. */
#pragma once

#include "harvester/partner.h"

/* Sets name, admin_email, granularity and the like in an object. */
enum status offer_identity(struct partner *partner, int64_t retries, cJSON *identity,
                           struct error *err);

/* Add {prefix, namespace, schema} and {spec, name} objects to an array. No sets is no failure. */
enum status offer_formats(struct partner *partner, int64_t retries, cJSON *formats,
                          struct error *err);
enum status offer_sets(struct partner *partner, int64_t retries, cJSON *sets, struct error *err);

/* STATUS_FAILED, with what it does offer, if the partner clearly lacks the source's format or
 * this set (which may be NULL). */
enum status offer_confirm(struct partner *partner, const char *set, struct error *err);
