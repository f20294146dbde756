/* What the files of store/ that call LMDB share. */
#pragma once

#include "store/txn.h"

#include <lmdb.h>
#include <pthread.h>

enum { STORE_KEY_SIZE = 16 };

struct store {
    MDB_env *env; /* NULL if the home has no store yet */
    MDB_dbi tables[TABLE_COUNT];
    char *folder;
    char *clock_path;
    int clock_file;
    unsigned char
        key[STORE_KEY_SIZE]; /* for hashing ids, so that no partner can make two collide */
    pthread_mutex_t dictionary_lock;
    struct dictionary **dictionaries; /* by id, once used */
    size_t dictionary_count;
};

struct txn {
    struct store *store;
    MDB_txn *handle; /* NULL after a failure to begin, and in an empty home */
    MDB_cursor *cursors[TABLE_COUNT];
    struct {
        uint32_t number;
        const char *page;
    } last_rows[TABLE_COUNT]; /* where each cursor is likely to stand */
    struct known_origin {
        bool is_whole;
        uint32_t id;
        const char *source, *prefix, *base_url, *namespace_uri;
    } last_origin;
    bool is_write;
    int stamp_lock;
    int64_t stamp;
    enum status status;
    struct error err;
};

/* Words for an LMDB or system error code, with the next step. */
enum status store_explain(const struct store *store, int code, struct error *err);

const char *table_name(enum table table);

/* Opens the file again, after another has taken its place. */
enum status store_reopen(struct store *store, struct error *err);

/* Tells other processes that this one uses the store. False if that is not possible now. */
bool clock_claim(int clock_file, bool is_exclusive);

void dictionaries_free(struct store *store);
