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
void answer_sru(struct exchange *exchange);

void answer_preflight(struct exchange *exchange);
void answer_search(struct exchange *exchange);
void answer_records(struct exchange *exchange);
void answer_record(struct exchange *exchange);
void answer_sources(struct exchange *exchange);
void answer_source(struct exchange *exchange);
void answer_runs(struct exchange *exchange);
