/* Harvests each source when it is due. All that it must remember is in the store. */
#pragma once

#include "harvester/harvest.h"

struct scheduler;

/* Once started, it works in a thread of its own until `stop` is requested. */
struct scheduler *scheduler_new(struct home *home, const struct stop *stop);
void scheduler_start(struct scheduler *scheduler);
void scheduler_free(struct scheduler *scheduler); /* after the stop; waits for the harvests */

/* Any thread may give an order. It is carried out as soon as there is room. */
enum order { ORDER_HARVEST, ORDER_SWEEP, ORDER_SWEEP_AND_DELETE_ALL, ORDER_CANCEL };
void scheduler_order(struct scheduler *scheduler, const char *source, enum order order);

/* True from an order until its harvest has ended, and during a scheduled one. */
bool scheduler_is_busy_with(struct scheduler *scheduler, const char *source);
