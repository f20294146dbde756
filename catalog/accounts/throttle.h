/* Slows down the guessing of passwords, by user and by client address. Any thread may use it. */
#pragma once

#include <stdint.h>

enum { FREE_TRIES_BY_USER = 5, FREE_TRIES_BY_CLIENT = 20, LONGEST_THROTTLE = 900 };

struct throttle;

struct throttle *throttle_new(void);
void throttle_free(struct throttle *throttle);

/* The seconds still to wait, or 0 to go ahead. The try then counts as failed until it is forgiven,
 * so that tries made all at once gain nothing. `now` is in seconds. */
int64_t throttle_try(struct throttle *throttle, const char *user, const char *client, double now);
void throttle_forgive(struct throttle *throttle, const char *user, const char *client);
