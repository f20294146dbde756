/* Counts of what the server has answered, for /metrics. Any thread may use them. */
#pragma once

struct metrics;

struct metrics *metrics_new(void);
void metrics_free(struct metrics *metrics);

/* `route` is a pattern from a table of routes, or NULL; so no client can add to the series. */
void metrics_count(struct metrics *metrics, const char *route, unsigned status, double seconds);
