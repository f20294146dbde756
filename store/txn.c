#include "base/memory.h"
#include "base/pack.h"
#include "store/private.h"

#include <signal.h>
#include <unistd.h>

static _Thread_local volatile sig_atomic_t is_following_pages;

bool store_is_following_pages(void)
{
    return is_following_pages;
}

static bool succeeded(struct txn *txn, int code)
{
    if (code && code != MDB_NOTFOUND && txn->status == STATUS_OK)
        txn->status = store_explain(txn->store, code, &txn->err);
    return code == 0;
}

static struct txn *begin(struct store *store, bool is_write)
{
    struct txn *txn = must_calloc(1, sizeof *txn);
    txn->store = store;
    txn->is_write = is_write;
    txn->stamp_lock = -1;
    if (!store->env) {
        if (is_write)
            txn_fail(txn, STATUS_FAILED, "the store was opened for reading only");
        return txn;
    }
    /* A killed reader would keep its slot, and every page freed since, for ever. */
    if (is_write)
        mdb_reader_check(store->env, NULL);
    unsigned flags = is_write ? 0 : MDB_RDONLY;
    int code = mdb_txn_begin(store->env, NULL, flags, &txn->handle);
    if (code == MDB_READERS_FULL && mdb_reader_check(store->env, NULL) == 0)
        code = mdb_txn_begin(store->env, NULL, flags, &txn->handle);
    if (!succeeded(txn, code))
        txn->handle = NULL;
    return txn;
}

struct txn *txn_read(struct store *store)
{
    return begin(store, false);
}

struct txn *txn_write(struct store *store)
{
    return begin(store, true);
}

static enum status finish(struct txn *txn, bool commits, struct error *err)
{
    for (size_t i = 0; i < TABLE_COUNT; i++)
        mdb_cursor_close(txn->cursors[i]);
    if (txn->handle && commits && txn->status == STATUS_OK)
        succeeded(txn, mdb_txn_commit(txn->handle));
    else
        mdb_txn_abort(txn->handle);
    if (txn->stamp_lock >= 0)
        close(txn->stamp_lock);
    enum status status = txn_status(txn, err);
    free(txn);
    return status;
}

enum status txn_commit(struct txn *txn, struct error *err)
{
    return finish(txn, true, err);
}

enum status txn_end(struct txn *txn, struct error *err)
{
    return txn ? finish(txn, false, err) : STATUS_OK;
}

enum status txn_status(const struct txn *txn, struct error *err)
{
    if (err && txn->status != STATUS_OK)
        *err = txn->err;
    return txn->status;
}

void txn_fail(struct txn *txn, enum status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (txn->status == STATUS_OK)
        txn->status = error_set_list(&txn->err, status, format, arguments);
    va_end(arguments);
}

void txn_damaged(struct txn *txn, const char *what, uint32_t number)
{
    txn_fail(txn, STATUS_FAILED,
             "the store is damaged: %s %u cannot be read; run `garner check`, or restore a backup",
             what, number);
}

struct store *txn_store(const struct txn *txn)
{
    return txn->store;
}

bool txn_is_write(const struct txn *txn)
{
    return txn->is_write;
}

uint64_t txn_id(const struct txn *txn)
{
    return txn->handle ? mdb_txn_id(txn->handle) : 0;
}

static MDB_cursor *cursor_of(struct txn *txn, enum table table)
{
    if (!txn->handle || txn->status != STATUS_OK)
        return NULL;
    if (!txn->cursors[table])
        succeeded(txn,
                  mdb_cursor_open(txn->handle, txn->store->tables[table], &txn->cursors[table]));
    return txn->cursors[table];
}

static MDB_val value_of(struct span span)
{
    return (MDB_val){span.length, (void *)span.data};
}

static bool move(struct txn *txn, enum table table, struct span key, MDB_cursor_op step,
                 struct row *row)
{
    MDB_cursor *cursor = cursor_of(txn, table);
    MDB_val found_key = value_of(key);
    MDB_val value = {0};
    if (!cursor)
        return false;
    is_following_pages = true;
    int code = mdb_cursor_get(cursor, &found_key, &value, step);
    is_following_pages = false;
    if (!code && (!found_key.mv_size || found_key.mv_size > LONGEST_KEY))
        code = MDB_CORRUPTED;
    if (!succeeded(txn, code))
        return false;
    *row = (struct row){{found_key.mv_data, found_key.mv_size}, {value.mv_data, value.mv_size}};
    return true;
}

bool table_get(struct txn *txn, enum table table, struct span key, struct span *value)
{
    struct row row = {.value = span_of("")};
    bool found = key.length && key.length <= LONGEST_KEY && move(txn, table, key, MDB_SET, &row);
    if (value)
        *value = row.value;
    return found;
}

/* Rows fill a page from its end, and fragments are decoded backwards. The processor foresees
 * neither, and would wait for each line of memory in turn. */
static void prefetch_page(struct txn *txn, enum table table, const char *within)
{
    enum { PAGE = 4096, LINE = 64 };
    const char *page = within - (uintptr_t)within % PAGE;
    for (size_t end = page == txn->last_rows[table].page ? 0 : PAGE; end; end -= LINE)
        __builtin_prefetch(page + end - LINE);
    txn->last_rows[table].page = page;
}

bool table_get_numbered(struct txn *txn, enum table table, uint32_t number, struct span *value)
{
    struct number_key key;
    struct row row;
    uint32_t last = txn->last_rows[table].number;
    bool is_next = !txn->is_write && last && last + 1 == number &&
                   move(txn, table, span_of(""), MDB_NEXT, &row) &&
                   key_to_number(row.key) == number;
    bool found = is_next || table_get(txn, table, number_key(&key, number), &row.value);
    txn->last_rows[table].number = found ? number : 0;
    if (is_next)
        prefetch_page(txn, table, row.key.data);
    *value = row.value;
    return found;
}

bool table_from(struct txn *txn, enum table table, struct span key, struct row *row)
{
    return move(txn, table, key, key.length ? MDB_SET_RANGE : MDB_FIRST, row);
}

bool table_before(struct txn *txn, enum table table, struct span key, struct row *row)
{
    return move(txn, table, key,
                key.length && table_from(txn, table, key, row) ? MDB_PREV : MDB_LAST, row);
}

static void put(struct txn *txn, enum table table, struct span key, struct span value,
                unsigned flags)
{
    MDB_cursor *cursor = cursor_of(txn, table);
    MDB_val key_bytes = value_of(key);
    MDB_val value_bytes = value_of(value.length ? value : span_of(""));
    is_following_pages = true;
    if (cursor)
        succeeded(txn, mdb_cursor_put(cursor, &key_bytes, &value_bytes, flags));
    is_following_pages = false;
}

void table_put(struct txn *txn, enum table table, struct span key, struct span value)
{
    put(txn, table, key, value, 0);
}

void table_append(struct txn *txn, enum table table, struct span key, struct span value)
{
    put(txn, table, key, value, MDB_APPEND);
}

void table_delete(struct txn *txn, enum table table, struct span key)
{
    if (!table_get(txn, table, key, NULL))
        return;
    succeeded(txn, mdb_cursor_del(txn->cursors[table], 0));
    /* LMDB 0.9 does not always leave a cursor fit for the next search after it deletes. */
    mdb_cursor_close(txn->cursors[table]);
    txn->cursors[table] = NULL;
}

void table_delete_all(struct txn *txn, enum table table, struct span prefix)
{
    for (struct scan scan = scan_of(txn, table, prefix); scan_next(&scan);)
        table_delete(txn, table, scan.row.key);
}

size_t table_count(struct txn *txn, enum table table)
{
    MDB_stat stat = {0};
    if (cursor_of(txn, table))
        succeeded(txn, mdb_stat(txn->handle, txn->store->tables[table], &stat));
    return stat.ms_entries;
}

struct scan scan_of(struct txn *txn, enum table table, struct span prefix)
{
    struct scan scan = {.txn = txn, .table = table};
    scan_skip_to(&scan, prefix);
    scan.prefix_length = scan.key_length;
    return scan;
}

void scan_skip_to(struct scan *scan, struct span key)
{
    scan->key_length = size_min(key.length, sizeof scan->key);
    if (scan->key_length)
        memmove(scan->key, key.data, scan->key_length);
    scan->has_begun = false;
}

bool scan_next(struct scan *scan)
{
    struct span last = {scan->key, scan->key_length};
    struct row row;
    bool found = table_from(scan->txn, scan->table, last, &row);
    if (found && scan->has_begun && span_equal(row.key, last))
        found = move(scan->txn, scan->table, last, MDB_NEXT, &row);
    if (!found || !span_starts_with(row.key, (struct span){scan->key, scan->prefix_length}))
        return false;
    scan_skip_to(scan, row.key);
    scan->has_begun = true;
    scan->row = (struct row){{scan->key, scan->key_length}, row.value};
    return true;
}

cJSON *table_get_json(struct txn *txn, enum table table, struct span key)
{
    struct span text;
    table_get(txn, table, key, &text);
    return json_parse_object(text);
}

void table_put_json(struct txn *txn, enum table table, struct span key, const cJSON *json)
{
    struct buffer text = {0};
    json_write(&text, json);
    table_put(txn, table, key, buffer_span(&text));
    buffer_free(&text);
}

uint64_t meta_number(struct txn *txn, const char *name)
{
    struct span value;
    table_get(txn, TABLE_META, span_of(name), &value);
    return unpack_fixed_at(value.data, value.length);
}

void meta_set_number(struct txn *txn, const char *name, uint64_t number)
{
    char bytes[sizeof number];
    pack_fixed_at(bytes, number, sizeof bytes);
    table_put(txn, TABLE_META, span_of(name), (struct span){bytes, sizeof bytes});
}

uint64_t meta_next_number(struct txn *txn, const char *name)
{
    uint64_t number = meta_number(txn, name) + 1;
    meta_set_number(txn, name, number);
    return number;
}

struct span number_key(struct number_key *key, uint32_t number)
{
    pack_fixed_at(key->bytes, number, sizeof key->bytes);
    return (struct span){key->bytes, sizeof key->bytes};
}

uint32_t key_to_number(struct span key)
{
    size_t width = size_min(key.length, sizeof(uint32_t));
    return (uint32_t)unpack_fixed_at(key.data + key.length - width, width);
}
