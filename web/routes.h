/* Every route, and the function that answers it. */
#pragma once

#include "web/exchange.h"

struct route {
    const char *method;
    const char *pattern; /* a path, in which one '*' may stand for a segment */
    void (*answer)(struct exchange *exchange);
};

void answer_health(struct exchange *exchange);
void answer_oai(struct exchange *exchange);
