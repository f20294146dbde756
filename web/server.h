/* The HTTP server. One thread talks to all clients, and workers make whole responses in memory, so
 * a slow client holds neither a thread nor a snapshot. */
#pragma once

#include "web/exchange.h"

struct server;

/* Borrows the site, and sets its address. */
enum status server_start(struct site *site, const char *address, struct server **result,
                         struct error *err);

/* Finishes the requests under way. Accepts NULL. */
void server_stop(struct server *server);
