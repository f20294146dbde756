#include "store/log/newest.h"

#define NEXT_TO_SETTLE "ids/next"

uint32_t log_newest_number(struct txn *txn, struct record_key key)
{
    struct span value;
    if (!table_get(txn, TABLE_RECENT_IDS, record_key_span(&key), &value))
        table_get(txn, TABLE_IDS, record_key_span(&key), &value);
    return key_to_number(value);
}

void newest_put(struct txn *txn, struct record_key key, uint32_t number)
{
    struct number_key value;
    table_put(txn, TABLE_RECENT_IDS, record_key_span(&key), number_key(&value, number));
}

void newest_settle(struct txn *txn, size_t most)
{
    size_t count = table_count(txn, TABLE_RECENT_IDS);
    if (count <= most)
        return;
    struct span next;
    struct scan scan = scan_of(txn, TABLE_RECENT_IDS, span_of(""));
    table_get(txn, TABLE_META, span_of(NEXT_TO_SETTLE), &next);
    scan_skip_to(&scan, next);
    for (; count > most; count--) {
        if (!scan_next(&scan)) {
            scan_skip_to(&scan, span_of(""));
            if (!scan_next(&scan))
                return; /* the transaction has failed */
        }
        struct number_key value;
        table_put(txn, TABLE_IDS, scan.row.key, number_key(&value, key_to_number(scan.row.value)));
        table_delete(txn, TABLE_RECENT_IDS, scan.row.key);
    }
    table_put(txn, TABLE_META, span_of(NEXT_TO_SETTLE), scan.row.key);
}

size_t newest_count(struct txn *txn)
{
    size_t count = table_count(txn, TABLE_IDS);
    for (struct scan scan = scan_of(txn, TABLE_RECENT_IDS, span_of("")); scan_next(&scan);)
        count += !table_get(txn, TABLE_IDS, scan.row.key, NULL);
    return count;
}

size_t newest_count_roughly(struct txn *txn)
{
    return table_count(txn, TABLE_IDS) + table_count(txn, TABLE_RECENT_IDS);
}
