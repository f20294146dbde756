/* One request at a time for each host, across the threads of this process, in the order of asking.
 */
#pragma once

#include "base/stop.h"

struct host_turn {
    const char *host;
    struct host_turn *earlier;
};

/* Waits for the turn; false if a stop came first. Either way host_turn_end() must follow. */
bool host_turn_take(struct host_turn *turn, const struct stop *stop);
void host_turn_end(struct host_turn *turn);
