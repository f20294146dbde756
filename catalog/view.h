/* One transaction with one configuration and one metamodel, so that a request sees a single state
 * of everything. A view belongs to one thread. */
#pragma once

#include "catalog/home.h"
#include "store/log/current.h"
#include "store/log/record.h"

struct view {
    struct home *home;
    struct config *config;
    struct metamodel *metamodel;
    struct txn *txn;
    struct arena arena;
};

struct view view_open(struct home *home);
struct view view_open_to_write(struct home *home);

/* Both release the view, and report the transaction's first failure. */
enum status view_close(struct view *view, struct error *err);
enum status view_commit(struct view *view, struct error *err);

/* Moves on to a new snapshot, so that a long job holds no old pages. */
enum status view_renew(struct view *view, struct error *err);
