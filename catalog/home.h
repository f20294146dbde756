/* A home folder: its store, and its configuration and metamodel as they now stand. Any thread may
 * use it. */
#pragma once

#include "config/config.h"
#include "metamodel/metamodel.h"
#include "store/txn.h"

#include <pthread.h>

struct home {
    char *path;
    struct store *store;
    pthread_mutex_t lock; /* guards the three below */
    struct config *config;
    struct metamodel *metamodel;
    uint64_t definitions_serial;
    pthread_mutex_t reload_lock;
    uint64_t config_stamp, formats_stamp; /* of the files as they were last read */
};

/* Reads the configuration first, so that a wrong one creates nothing. */
enum status home_open(const char *path, enum store_mode mode, struct home **result,
                      struct error *err);
void home_close(struct home *home); /* accepts NULL */

/* Each gives a reference for the caller to release. The metamodel is no older than the snapshot. */
struct config *home_config(struct home *home);
struct metamodel *home_metamodel(struct home *home, struct txn *txn);

/* Takes up files that have changed, or all. One with a mistake is logged, and the last good one
 * stays in force. */
void home_reload(struct home *home, bool even_if_unchanged);

/* As config_edit(), and takes up the result. */
enum status home_edit_config(struct home *home,
                             enum status (*edit)(void *context, cJSON *json, struct error *err),
                             void *context, struct error *err);

/* Sets the repository identifier, in the file and in the store, which renames every record. */
enum status home_confirm_identifier(const char *path, const char *identifier, struct error *err);

/* Keeps others from writing a source, until the caller closes *lock. STATUS_CONFLICT if one is. */
enum status home_lock_source(struct home *home, const char *source, int *lock, struct error *err);
bool home_source_is_locked(struct home *home, const char *source);
