/* One transaction with one configuration and one metamodel, so that a request sees a single state
 * of everything. A view belongs to one thread. */
#pragma once

#include "catalog/home.h"
#include "store/log/current.h"
#include "store/log/record.h"

/* A zeroed struct is the public. */
struct audience {
    bool is_staff;        /* sees unpublished records, and who did what */
    struct texts sources; /* in these alone; none for all */
};

struct view {
    struct home *home;
    struct config *config;
    struct metamodel *metamodel;
    struct txn *txn;
    struct arena arena;
    struct audience audience;
    struct criterion **set_criteria; /* of the virtual sets, once bound */
    struct buffer scratch;
};

struct view view_open(struct home *home);
struct view view_open_to_write(struct home *home);

/* Both release the view, and report the transaction's first failure. */
enum status view_close(struct view *view, struct error *err);
enum status view_commit(struct view *view, struct error *err);
