/* Transactions, and the tables as ordered maps of bytes. A transaction belongs to one thread.
 * Its first failure sticks: later reads find nothing, later writes do nothing, and txn_end() or
 * txn_commit() reports it. What a read lends lives until the transaction next writes or ends. */
#pragma once

#include "base/text/json.h"
#include "store/store.h"

enum table {
    TABLE_META,
    TABLE_VERSIONS,
    TABLE_FRAGMENTS,
    TABLE_TUPLES,
    TABLE_ORIGINALS,
    TABLE_IDS,
    TABLE_RECENT_IDS,
    TABLE_COMMITS,
    TABLE_CURRENT,
    TABLE_SEGMENTS,
    TABLE_POSTINGS,
    TABLE_COLUMNS,
    TABLE_DICTIONARIES,
    TABLE_FORMATS,
    TABLE_SETS,
    TABLE_SET_NAMES,
    TABLE_SOURCES,
    TABLE_SEEN,
    TABLE_REJECTED,
    TABLE_RUNS,
    TABLE_DEFINITIONS,
    TABLE_VOCABULARIES,
    TABLE_TERMS,
    TABLE_PROPERTIES,
    TABLE_BLOCKLIST,
    TABLE_ACCOUNTS,
    TABLE_ORIGINS,
    TABLE_COUNT
};

enum { LONGEST_KEY = 511 };

struct txn;

/* Neither returns NULL. A snapshot never waits; a writer waits for the one before it. */
struct txn *txn_read(struct store *store);
struct txn *txn_write(struct store *store);

/* Both free the transaction. STATUS_OK from txn_commit() means that it is on disk; txn_end()
 * discards any writes, and takes NULL for either argument. */
enum status txn_commit(struct txn *txn, struct error *err);
enum status txn_end(struct txn *txn, struct error *err);

enum status txn_status(const struct txn *txn, struct error *err); /* `err` may be NULL */
void txn_fail(struct txn *txn, enum status status, const char *format, ...) PRINTF_LIKE(3, 4);
void txn_damaged(struct txn *txn, const char *what, uint32_t number);
struct store *txn_store(const struct txn *txn);
bool txn_is_write(const struct txn *txn);

/* Two snapshots with the same id hold the same. */
uint64_t txn_id(const struct txn *txn);

/* The datestamp of what a write transaction appends. The first call holds back
 * store_settled_time() until the transaction ends. */
int64_t txn_stamp(struct txn *txn);

bool table_get(struct txn *txn, enum table table, struct span key, struct span *value);

/* The same for a number as the key. In a snapshot, one number after the other is quickest. */
bool table_get_numbered(struct txn *txn, enum table table, uint32_t number, struct span *value);

void table_put(struct txn *txn, enum table table, struct span key, struct span value);
void table_append(struct txn *txn, enum table table, struct span key, struct span value);
void table_delete(struct txn *txn, enum table table, struct span key);
void table_delete_all(struct txn *txn, enum table table, struct span prefix);
size_t table_count(struct txn *txn, enum table table);

struct row {
    struct span key, value;
};

/* The first row at or after a key, and the last row before one (an empty key: the last of all). */
bool table_from(struct txn *txn, enum table table, struct span key, struct row *row);
bool table_before(struct txn *txn, enum table table, struct span key, struct row *row);

/* for (struct scan scan = scan_of(...); scan_next(&scan);) visits the rows whose keys start with
 * `prefix`. The loop may write to the table, and needs no closing. */
struct scan {
    struct txn *txn;
    enum table table;
    struct row row;
    size_t prefix_length, key_length;
    bool has_begun;
    char key[LONGEST_KEY];
};

struct scan scan_of(struct txn *txn, enum table table, struct span prefix);
void scan_skip_to(struct scan *scan, struct span key); /* which starts with the prefix */
bool scan_next(struct scan *scan);

/* A JSON object for the caller to cJSON_Delete(); an empty one if there is no such row. */
cJSON *table_get_json(struct txn *txn, enum table table, struct span key);
void table_put_json(struct txn *txn, enum table table, struct span key, const cJSON *json);

/* Counters and settings in TABLE_META; a missing one is 0. */
uint64_t meta_number(struct txn *txn, const char *name);
void meta_set_number(struct txn *txn, const char *name, uint64_t number);
uint64_t meta_next_number(struct txn *txn, const char *name);

/* A number as a key. The span lives as long as `key`. */
struct number_key {
    char bytes[4];
};

struct span number_key(struct number_key *key, uint32_t number);
uint32_t key_to_number(struct span key); /* of its last four bytes */

/* A name with its NUL, so that no name's rows start with another's. */
static inline struct span name_key(const char *name)
{
    return (struct span){name, strlen(name) + 1};
}
