#include "web/deadlines.h"

#include "base/memory.h"
#include "base/stop.h"
#include "base/text/date.h"

#include <math.h>
#include <sys/queue.h>
#include <sys/socket.h>

static const double check_interval = 0.25;

struct deadline {
    int socket;
    _Atomic double since; /* infinite while suspended */
    LIST_ENTRY(deadline) link;
};

struct deadlines {
    struct home *home;
    struct stop stop;
    pthread_t watcher;
    pthread_mutex_t lock; /* guards the list */
    LIST_HEAD(, deadline) list;
};

static void *watch(void *context)
{
    struct deadlines *deadlines = context;
    while (stop_sleep(&deadlines->stop, check_interval)) {
        struct config *config = home_config(deadlines->home);
        double earliest = clock_seconds() - config->request_timeout;
        config_release(config);
        pthread_mutex_lock(&deadlines->lock);
        for (struct deadline *at = LIST_FIRST(&deadlines->list); at; at = LIST_NEXT(at, link)) {
            if (at->since < earliest)
                shutdown(at->socket, SHUT_RDWR); /* the library sees the end, and closes it */
        }
        pthread_mutex_unlock(&deadlines->lock);
    }
    return NULL;
}

struct deadlines *deadlines_new(struct home *home)
{
    struct deadlines *deadlines = must_calloc(1, sizeof *deadlines);
    deadlines->home = home;
    pthread_mutex_init(&deadlines->lock, NULL);
    if (pthread_create(&deadlines->watcher, NULL, watch, deadlines) != 0)
        out_of_memory();
    return deadlines;
}

void deadlines_free(struct deadlines *deadlines)
{
    deadlines->stop.is_requested = true;
    pthread_join(deadlines->watcher, NULL);
    pthread_mutex_destroy(&deadlines->lock);
    free(deadlines);
}

struct deadline *deadline_add(struct deadlines *deadlines, int socket)
{
    struct deadline *deadline = must_calloc(1, sizeof *deadline);
    deadline->socket = socket;
    deadline_restart(deadline);
    pthread_mutex_lock(&deadlines->lock);
    LIST_INSERT_HEAD(&deadlines->list, deadline, link);
    pthread_mutex_unlock(&deadlines->lock);
    return deadline;
}

void deadline_remove(struct deadlines *deadlines, struct deadline *deadline)
{
    pthread_mutex_lock(&deadlines->lock);
    LIST_REMOVE(deadline, link);
    pthread_mutex_unlock(&deadlines->lock);
    free(deadline);
}

void deadline_restart(struct deadline *deadline)
{
    deadline->since = clock_seconds();
}

void deadline_suspend(struct deadline *deadline)
{
    deadline->since = INFINITY;
}
