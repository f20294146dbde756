/* What one search runs against. It belongs to one thread. */
#pragma once

#include "base/stop.h"
#include "config/config.h"
#include "metamodel/metamodel.h"
#include "search/diagnostic.h"
#include "store/index/segment.h"

struct criterion;

struct scope {
    struct txn *txn;
    const struct metamodel *metamodel;
    const struct config *config;
    struct arena *arena;
    /* For indexes that are not in the store's own, such as rec.identifier: adds the records that
     * have this value. False if there is no such index. */
    bool (*look_up)(void *context, const char *index, struct span value, struct bitset numbers);
    void *context;
    /* Fields that no record holds itself, ended by a NULL name; NULL for none. */
    const struct field *properties;
    void (*select_by_properties)(struct scope *scope, const struct criterion *criterion,
                                 struct bitset numbers);
    double deadline; /* by clock_seconds(); 0 for none */
    const struct stop *stop;
    unsigned steps;
    struct diagnostic diagnostic; /* the first sticks, and ends all work */
};

void scope_check_time(struct scope *scope);

/* To be asked in every loop that can be long. */
static inline bool scope_goes_on(struct scope *scope)
{
    if (++scope->steps % 256 == 0)
        scope_check_time(scope);
    return !scope->diagnostic.code;
}
