#include "catalog/accounts/throttle.h"

#include "base/memory.h"

#include <math.h>
#include <pthread.h>
#include <sodium.h>
#include <string.h>

enum { SLOTS = 16384, FIRST_WAIT = 5, FORGOTTEN_AFTER = 3600 };

struct tally {
    int failures;
    double last;
};

/* Names that share a slot share its tally: memory is bounded, and no flood can push one out. */
struct throttle {
    pthread_mutex_t lock;
    unsigned char key[crypto_shorthash_KEYBYTES];
    struct tally users[SLOTS], clients[SLOTS];
};

struct throttle *throttle_new(void)
{
    struct throttle *throttle = must_calloc(1, sizeof *throttle);
    pthread_mutex_init(&throttle->lock, NULL);
    crypto_shorthash_keygen(throttle->key);
    return throttle;
}

void throttle_free(struct throttle *throttle)
{
    pthread_mutex_destroy(&throttle->lock);
    free(throttle);
}

static size_t slot_of(const struct throttle *throttle, const char *name)
{
    uint64_t hash;
    crypto_shorthash((unsigned char *)&hash, (const unsigned char *)name, strlen(name),
                     throttle->key);
    return hash % SLOTS;
}

static double wait_for(struct tally *tally, int free_tries, double now)
{
    if (now - tally->last > FORGOTTEN_AFTER)
        tally->failures = 0;
    if (tally->failures < free_tries)
        return 0;
    double pause = fmin(ldexp(FIRST_WAIT, tally->failures - free_tries), LONGEST_THROTTLE);
    return fmax(tally->last + pause - now, 0);
}

int64_t throttle_try(struct throttle *throttle, const char *user, const char *client, double now)
{
    struct tally *by_user = &throttle->users[slot_of(throttle, user)];
    struct tally *by_client = &throttle->clients[slot_of(throttle, client)];
    pthread_mutex_lock(&throttle->lock);
    int64_t wait = (int64_t)ceil(fmax(wait_for(by_user, FREE_TRIES_BY_USER, now),
                                      wait_for(by_client, FREE_TRIES_BY_CLIENT, now)));
    if (!wait) {
        *by_user = (struct tally){by_user->failures + 1, now};
        *by_client = (struct tally){by_client->failures + 1, now};
    }
    pthread_mutex_unlock(&throttle->lock);
    return wait;
}

void throttle_forgive(struct throttle *throttle, const char *user, const char *client)
{
    struct tally *by_client = &throttle->clients[slot_of(throttle, client)];
    pthread_mutex_lock(&throttle->lock);
    throttle->users[slot_of(throttle, user)].failures = 0;
    /* This try alone, or one good account would pay for guessing at the others. */
    by_client->failures -= by_client->failures > 0;
    pthread_mutex_unlock(&throttle->lock);
}
