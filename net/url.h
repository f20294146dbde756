/* Base URLs as operators give them: perhaps with a password, a query, or a pasted OAI-PMH request.
 * Every result lives in the arena. */
#pragma once

#include "base/arena.h"

/* Without the arguments that a request of OAI-PMH or SRU adds. */
char *url_base(const char *url, struct arena *arena);

/* The base without its secrets, for output, logs and provenance. */
char *url_public(const char *url, struct arena *arena);

/* HOST:PORT in small letters; the port only if the URL has one. */
char *url_host(const char *url, struct arena *arena);

/* Overwrites with '*', in `text`, what is secret in a URL or header as it was configured: the
 * values of its variables, and of query arguments that url_public() drops. */
bool secrets_mask(const char *setting, char *text, size_t length);

/* The same for one secret. Both return whether they found any. */
bool secret_mask(struct span secret, char *text, size_t length);

/* Replaces each ${NAME} by that environment variable. STATUS_USAGE if one is not set. */
enum status secrets_expand(const char *text, struct arena *arena, const char **expanded,
                           struct error *err);
