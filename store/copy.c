#include "store/copy.h"

#include "base/file.h"
#include "base/memory.h"
#include "store/private.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* A transaction's pages stay in memory until it commits. */
enum { MOST_BYTES_AT_ONCE = 32 * 1024 * 1024, SPARE_ROOM = 16 * 1024 * 1024 };

/* Moves the scan on, and sets *is_done at the table's end. Returns an LMDB code. */
static int copy_some(MDB_env *env, struct scan *scan, bool *is_done)
{
    MDB_txn *txn;
    MDB_dbi table;
    int code = mdb_txn_begin(env, NULL, 0, &txn);
    if (code)
        return code;
    code = mdb_dbi_open(txn, table_name(scan->table), MDB_CREATE, &table);
    for (size_t bytes = 0; !code && bytes < MOST_BYTES_AT_ONCE;) {
        *is_done = !scan_next(scan);
        if (*is_done)
            break;
        MDB_val key = {scan->row.key.length, (void *)scan->row.key.data};
        MDB_val value = {scan->row.value.length, (void *)scan->row.value.data};
        code = mdb_put(txn, table, &key, &value, MDB_APPEND);
        bytes += scan->row.key.length + scan->row.value.length;
    }
    if (!code)
        return mdb_txn_commit(txn);
    mdb_txn_abort(txn);
    return code;
}

static int copy_tables(struct txn *from, const char *path, const struct stop *stop)
{
    MDB_env *env;
    if (mdb_env_create(&env) != 0)
        out_of_memory();
    size_t used = store_size(from->store).file_bytes;
    mdb_env_set_maxdbs(env, TABLE_COUNT);
    mdb_env_set_mapsize(env, ((used + used / 4) / SPARE_ROOM + 2) * SPARE_ROOM);
    int code = mdb_env_open(env, path, MDB_NOSUBDIR | MDB_NOLOCK | MDB_NOSYNC, 0600);
    for (enum table table = 0; !code && table < TABLE_COUNT; table++) {
        struct scan scan = scan_of(from, table, span_of(""));
        for (bool is_done = false; !code && !is_done;)
            code = stop_requested(stop) ? ECANCELED : copy_some(env, &scan, &is_done);
    }
    if (!code)
        code = mdb_env_sync(env, true);
    mdb_env_close(env);
    return code;
}

static enum status copy_to_new_file(struct store *store, const char *path, const struct stop *stop,
                                    struct error *err)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file < 0)
        return error_set(err, STATUS_FAILED, "cannot create %s: %s; name a new, writable folder",
                         path, strerror(errno));
    close(file);
    struct txn *from = txn_read(store);
    int code = copy_tables(from, path, stop);
    if (code == ECANCELED)
        txn_fail(from, STATUS_INTERRUPTED, "stopped on request; the store is as it was");
    else if (code)
        txn_fail(from, STATUS_FAILED,
                 "cannot write %s: %s; a copy needs room for all that the store uses", path,
                 mdb_strerror(code));
    enum status status = txn_end(from, err);
    if (status != STATUS_OK)
        unlink(path);
    file_sync_entry(path);
    return status;
}

enum status store_copy(struct store *store, const char *folder, const struct stop *stop,
                       struct error *err)
{
    if (!store->env)
        return error_set(err, STATUS_NOT_FOUND, "this home has no store yet");
    char *path = path_join(folder, "data.mdb");
    enum status status = folder_make(folder, err);
    if (status == STATUS_OK)
        status = copy_to_new_file(store, path, stop, err);
    free(path);
    return status;
}

/* The service must still be able to open a store that root has shrunk. */
static bool inherit_access(const char *path, const char *model)
{
    struct stat facts;
    return stat(model, &facts) == 0 &&
           (chown(path, facts.st_uid, facts.st_gid) == 0 || facts.st_uid == geteuid()) &&
           chmod(path, facts.st_mode & 0777) == 0;
}

enum status store_shrink(struct store *store, const struct stop *stop, struct error *err)
{
    char *copy = path_join(store->folder, "data.new");
    char *data = path_join(store->folder, "data.mdb");
    unlink(copy); /* of a run that was killed */
    enum status status = copy_to_new_file(store, copy, stop, err);
    if (status == STATUS_OK && (!inherit_access(copy, data) || rename(copy, data) != 0)) {
        status = store_explain(store, errno, err);
        unlink(copy);
    }
    file_sync_entry(data);
    free(copy);
    free(data);
    return status == STATUS_OK ? store_reopen(store, err) : status;
}
