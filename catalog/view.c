#include "catalog/view.h"

static struct view view_of(struct home *home, struct txn *txn)
{
    return (struct view){.home = home,
                         .config = home_config(home),
                         .metamodel = home_metamodel(home, txn),
                         .txn = txn};
}

struct view view_open(struct home *home)
{
    return view_of(home, txn_read(home->store));
}

struct view view_open_to_write(struct home *home)
{
    return view_of(home, txn_write(home->store));
}

enum status view_close(struct view *view, struct error *err)
{
    enum status status = txn_end(view->txn, err);
    config_release(view->config);
    metamodel_release(view->metamodel);
    arena_free(&view->arena);
    buffer_free(&view->scratch);
    *view = (struct view){0};
    return status;
}

enum status view_commit(struct view *view, struct error *err)
{
    enum status status = txn_commit(view->txn, err);
    view->txn = NULL;
    view_close(view, NULL);
    return status;
}
