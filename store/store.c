#include "base/file.h"
#include "base/memory.h"
#include "store/private.h"

#include <errno.h>
#include <fcntl.h>
#include <sodium.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MOST_READERS = 1024, MOST_TABLES = 64 };

/* Mapped once, as growing is unsafe beside other threads. It costs address space alone. */
static const size_t largest_map = (size_t)1 << 40;
static const size_t smallest_map = (size_t)1 << 24;

static const char *const table_names[TABLE_COUNT] = {
    "meta",         "versions", "fragments",   "tuples",       "originals", "ids",
    "recent_ids",   "commits",  "current",     "segments",     "postings",  "columns",
    "dictionaries", "formats",  "sets",        "set_names",    "sources",   "seen",
    "rejected",     "runs",     "definitions", "vocabularies", "terms",     "properties",
    "blocklist",    "accounts", "origins"};

const char *table_name(enum table table)
{
    return table_names[table];
}

static const char *next_step(int code)
{
    switch (code) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
    case EIO: /* how LMDB reports a write that was cut short */
        return "the disk is full or failing; free some space and run this again, nothing stored is "
               "lost";
    case EACCES:
    case EPERM:
    case EROFS:
        return "make the home writable for this user, or name another with --home";
    case ENOMEM:
    case MDB_MAP_FULL:
    case MDB_MAP_RESIZED:
        return "the store must fit into the address space; raise its limit (ulimit -v) and run "
               "this again";
    case MDB_INVALID:
    case MDB_CORRUPTED:
    case MDB_PAGE_NOTFOUND:
    case MDB_INCOMPATIBLE:
    case MDB_VERSION_MISMATCH:
    case MDB_KEYEXIST:
    case MDB_NOTFOUND:
        return "the store is damaged; restore it from a backup";
    default:
        return "nothing stored is lost; try again";
    }
}

enum status store_explain(const struct store *store, int code, struct error *err)
{
    return error_set(err, STATUS_FAILED, "%s: %s; %s", store->folder, mdb_strerror(code),
                     next_step(code));
}

static size_t map_size(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return largest_map;
    return size_max(size_min(largest_map, limit.rlim_cur / 2 / smallest_map * smallest_map),
                    smallest_map);
}

static int open_environment(struct store *store, unsigned flags)
{
    int code = ENOMEM;
    for (size_t size = map_size(); (code == ENOMEM || code == EINVAL) && size >= smallest_map;
         size /= 2) {
        if (mdb_env_create(&store->env) != 0)
            out_of_memory();
        mdb_env_set_maxdbs(store->env, MOST_TABLES);
        mdb_env_set_maxreaders(store->env, MOST_READERS);
        mdb_env_set_mapsize(store->env, size);
        code = mdb_env_open(store->env, store->folder, flags | MDB_NOTLS, 0600);
        if (code) {
            mdb_env_close(store->env);
            store->env = NULL;
        }
    }
    return code;
}

static uint64_t file_size(const struct store *store)
{
    struct stat facts = {0};
    int file;
    if (mdb_env_get_fd(store->env, &file) != 0 || fstat(file, &facts) != 0)
        return 0;
    return (uint64_t)facts.st_size;
}

static int open_tables(struct txn *txn, size_t first, size_t end)
{
    int code = txn->handle ? 0 : EIO;
    for (size_t i = first; !code && i < end; i++)
        code = mdb_dbi_open(txn->handle, table_names[i], txn->is_write ? MDB_CREATE : 0,
                            &txn->store->tables[i]);
    return code;
}

static enum status create_tables(struct store *store, struct error *err)
{
    struct txn *txn = txn_write(store);
    int code = open_tables(txn, 0, TABLE_COUNT);
    if (code && txn->status == STATUS_OK)
        txn->status = store_explain(store, code, &txn->err);
    if (!meta_number(txn, "format")) { /* or another process came first */
        randombytes_buf(store->key, sizeof store->key);
        table_put(txn, TABLE_META, span_of("key"),
                  (struct span){(char *)store->key, sizeof store->key});
        meta_set_number(txn, "format", STORE_FORMAT);
    }
    file_sync_entry(store->clock_path);
    file_sync_entry(store->folder);
    return txn_commit(txn, err);
}

/* A table whose only page was overwritten could otherwise pass for an empty one. */
static bool tables_have_their_rows(struct txn *txn)
{
    struct row row;
    for (enum table table = 0; table < TABLE_COUNT; table++) {
        if (table_count(txn, table) && !table_from(txn, table, span_of(""), &row))
            return false;
    }
    return true;
}

/* STATUS_NOT_FOUND if the file holds nothing yet. */
static enum status read_tables(struct store *store, struct error *err)
{
    struct txn *txn = txn_read(store);
    if (txn->handle && mdb_txn_id(txn->handle) == 0) {
        txn_end(txn, NULL);
        return STATUS_NOT_FOUND;
    }
    int code = open_tables(txn, TABLE_META, TABLE_META + 1);
    uint64_t format = code ? 0 : meta_number(txn, "format");
    if (format > STORE_FORMAT)
        txn_fail(txn, STATUS_FAILED,
                 "%s has the store format %llu, which is newer than this garner's (%d); use a "
                 "newer garner",
                 store->folder, (unsigned long long)format, STORE_FORMAT);
    struct span key = {0};
    if (!code)
        code = open_tables(txn, TABLE_META + 1, TABLE_COUNT);
    if (!code && (!format || !table_get(txn, TABLE_META, span_of("key"), &key) ||
                  key.length != sizeof store->key || !tables_have_their_rows(txn)))
        code = MDB_CORRUPTED;
    if (!code)
        memcpy(store->key, key.data, key.length);
    else if (txn->status == STATUS_OK)
        txn->status = store_explain(store, code, &txn->err);
    return txn_commit(txn, err); /* keeps the tables' handles open */
}

static enum status open_files(struct store *store, enum store_mode mode, struct error *err)
{
    store->clock_file = open(store->clock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (store->clock_file < 0 && mode != STORE_READ)
        return store_explain(store, errno, err);
    if (store->clock_file < 0)
        store->clock_file = open(store->clock_path, O_RDONLY | O_CLOEXEC);
    if (!clock_claim(store->clock_file, mode == STORE_EXCLUSIVE))
        return error_set(
            err, STATUS_CONFLICT,
            mode == STORE_EXCLUSIVE
                ? "this needs the home to itself, but another garner has it open; stop that one "
                  "first"
                : "another garner is rewriting the store; try again when it has finished");
    int code = open_environment(store, 0);
    if ((code == EACCES || code == EROFS) && mode == STORE_READ)
        code = open_environment(store, MDB_RDONLY);
    /* Without the lock file, reading is safe only where nobody can write. */
    if (code == EACCES && mode == STORE_READ)
        code = open_environment(store, MDB_RDONLY | MDB_NOLOCK);
    return code ? store_explain(store, code, err) : STATUS_OK;
}

static enum status attach(struct store *store, enum store_mode mode, struct error *err)
{
    enum status status = mode == STORE_READ ? STATUS_OK : folder_make(store->folder, err);
    char *data = path_join(store->folder, "data.mdb");
    bool is_absent = mode == STORE_READ && access(data, F_OK) != 0 && errno == ENOENT;
    free(data);
    if (status != STATUS_OK || is_absent)
        return status;
    status = open_files(store, mode, err);
    if (status == STATUS_OK)
        status = read_tables(store, err);
    if (status != STATUS_NOT_FOUND)
        return status;
    if (mode == STORE_READ) {
        mdb_env_close(store->env);
        store->env = NULL;
        return STATUS_OK;
    }
    status = create_tables(store, err);
    return status == STATUS_OK ? read_tables(store, err) : status;
}

enum status store_open(const char *home, enum store_mode mode, struct store **result,
                       struct error *err)
{
    if (sodium_init() < 0)
        return error_set(err, STATUS_FAILED, "libsodium finds no source of random numbers");
    struct store *store = must_calloc(1, sizeof *store);
    store->folder = path_join(home, "store");
    store->clock_path = path_join(store->folder, "clock");
    store->clock_file = -1;
    pthread_mutex_init(&store->dictionary_lock, NULL);
    enum status status = attach(store, mode, err);
    *result = status == STATUS_OK ? store : NULL;
    if (!*result)
        store_close(store);
    return status;
}

enum status store_reopen(struct store *store, struct error *err)
{
    mdb_env_close(store->env);
    store->env = NULL;
    int code = open_environment(store, 0);
    return code ? store_explain(store, code, err) : read_tables(store, err);
}

void store_close(struct store *store)
{
    if (!store)
        return;
    mdb_env_close(store->env);
    if (store->clock_file >= 0)
        close(store->clock_file);
    dictionaries_free(store);
    pthread_mutex_destroy(&store->dictionary_lock);
    free(store->clock_path);
    free(store->folder);
    free(store);
}

struct store_size store_size(struct store *store)
{
    struct store_size size = {0};
    struct txn *txn = txn_read(store);
    for (size_t i = 0; txn->handle && i < TABLE_COUNT; i++) {
        MDB_stat stat = {0};
        mdb_stat(txn->handle, store->tables[i], &stat);
        size.used_bytes +=
            (stat.ms_branch_pages + stat.ms_leaf_pages + stat.ms_overflow_pages) * stat.ms_psize;
    }
    size.file_bytes = txn->handle ? file_size(store) : 0;
    txn_end(txn, NULL);
    return size;
}
