/* A request to end work at its next safe point. A zeroed struct is not yet requested. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

struct stop {
    atomic_bool is_requested;  /* may be set from a signal handler */
    const struct stop *parent; /* requesting that one requests this one too */
    double deadline;           /* by clock_seconds(), when it requests itself; 0 for never */
};

/* NULL is never requested. */
bool stop_requested(const struct stop *stop);

/* Sleeps, and returns false at once if a stop is requested meanwhile. */
bool stop_sleep(const struct stop *stop, double seconds);
