#include "harvester/hosts.h"

#include "base/span.h"

#include <pthread.h>
#include <time.h>

enum { STOP_CHECK_NANOSECONDS = 100 * 1000 * 1000, NANOSECONDS = 1000 * 1000 * 1000 };

/* Politeness concerns the whole process, whichever part of it asks. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t turn_ended = PTHREAD_COND_INITIALIZER;
static struct host_turn *latest;

static bool must_wait(const struct host_turn *turn)
{
    for (const struct host_turn *other = turn->earlier; other; other = other->earlier) {
        if (text_equal(other->host, turn->host))
            return true;
    }
    return false;
}

bool host_turn_take(struct host_turn *turn, const struct stop *stop)
{
    pthread_mutex_lock(&lock);
    turn->earlier = latest;
    latest = turn;
    while (must_wait(turn) && !stop_requested(stop)) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += STOP_CHECK_NANOSECONDS;
        until.tv_sec += until.tv_nsec / NANOSECONDS;
        until.tv_nsec %= NANOSECONDS;
        pthread_cond_timedwait(&turn_ended, &lock, &until);
    }
    pthread_mutex_unlock(&lock);
    return !stop_requested(stop);
}

void host_turn_end(struct host_turn *turn)
{
    pthread_mutex_lock(&lock);
    struct host_turn **link = &latest;
    while (*link != turn)
        link = &(*link)->earlier;
    *link = turn->earlier;
    pthread_cond_broadcast(&turn_ended);
    pthread_mutex_unlock(&lock);
}
