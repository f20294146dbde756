/* Asking configured SRU hosts, all at once; docs/remotes.md has the rules. */
#pragma once

#include "reader/sru.h"
#include "search/order.h"

#include <pthread.h>

enum { MOST_REMOTE_HITS = 1000, MOST_REMOTE_PAGES = 20 };

struct remote_hit {
    const char *host; /* its name in the configuration */
    struct sru_record record;
    struct tuples tuples;
};

struct remote {
    const struct remote_config *config;
    const char *error;   /* NULL if it answered; otherwise it has no total and no hits */
    const char *warning; /* NULL unless hits that it counts may be missing from `hits` */
    size_t total;
    struct remote_hit *hits; /* in the host's order */
    size_t count;

    const struct remotes *all;
    pthread_t thread;
    bool is_running;
    struct arena arena;
};

/* It lives in the scope's arena. */
struct remotes {
    struct remote *items;
    size_t count;

    const struct scope *scope;
    struct span text;
    const struct query *query;
    bool has_other_keys;
    size_t wanted;
    double began;
    struct stop stop;
};

/* Asks each host for its first `wanted` hits, in the background. With `has_other_keys`, the query
 * has sort keys that are not in its `text`. Both are borrowed until remotes_await(). An unknown
 * name is diagnosed, and no host is asked. */
struct remotes *remotes_ask(struct scope *scope, struct texts names, struct span text,
                            const struct query *query, bool has_other_keys, size_t wanted);

/* Waits for the answers, or gives them up if the scope has a diagnostic. It must be called. */
void remotes_await(struct remotes *remotes);

/* Merges the hosts' hits into `count` local ones, and returns how many there are then. origins[i]
 * is NULL where hits[i] is local. */
size_t remotes_merge(struct scope *scope, const struct remotes *remotes, const struct query *query,
                     struct hit **hits, size_t count, const struct remote_hit ***origins);
