/* Writing a store afresh. The new file holds its rows and nothing else, whereas LMDB's own copy
 * takes whole pages, with the remains of deleted rows and their keys as separators. */
#pragma once

#include "base/stop.h"
#include "store/store.h"

/* Writes one snapshot as FOLDER/data.mdb, which must not exist; it is on disk after STATUS_OK. */
enum status store_copy(struct store *store, const char *folder, const struct stop *stop,
                       struct error *err);

/* Puts such a copy in the place of the store's file, atomically. The store must be open as
 * STORE_EXCLUSIVE, with no transaction. */
enum status store_shrink(struct store *store, const struct stop *stop, struct error *err);
