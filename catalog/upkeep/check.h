/* Verifies versions, fragments, tuples and indexes against each other, in one snapshot. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "catalog/view.h"

enum { MOST_PROBLEMS_NAMED = 100 };

struct findings {
    size_t versions, records;
    size_t problem_count;
    cJSON *problems; /* an array of the first ones, in words; the caller deletes it */
};

/* STATUS_OK means that the check ran, whatever it found. */
enum status check_store(struct view *view, struct progress *progress, const struct stop *stop,
                        struct findings *findings, struct error *err);
