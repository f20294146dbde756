#include "store/blocklist.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "store/log/version.h"

static struct record_key key_of(struct txn *txn, struct span uri)
{
    return record_key_of(txn_store(txn), "blocked/", uri);
}

bool blocklist_has(struct txn *txn, struct span uri)
{
    struct record_key key = key_of(txn, uri);
    return table_get(txn, TABLE_BLOCKLIST, record_key_span(&key), NULL);
}

bool blocklist_add(struct txn *txn, struct span uri, const char *author, const char *record)
{
    if (blocklist_has(txn, uri))
        return false;
    struct record_key key = key_of(txn, uri);
    cJSON *entry = must_have(cJSON_CreateObject());
    json_set(entry, "uri", json_new_text(uri));
    json_set_date(entry, "added", date_now());
    json_set_text(entry, "by", author);
    json_set_text(entry, "record", record);
    table_put_json(txn, TABLE_BLOCKLIST, record_key_span(&key), entry);
    cJSON_Delete(entry);
    return true;
}

bool blocklist_remove(struct txn *txn, struct span uri)
{
    struct record_key key = key_of(txn, uri);
    bool was_there = blocklist_has(txn, uri);
    table_delete(txn, TABLE_BLOCKLIST, record_key_span(&key));
    return was_there;
}

void blocklist_lift(struct txn *txn, const char *record)
{
    for (struct scan scan = scan_of(txn, TABLE_BLOCKLIST, span_of("")); scan_next(&scan);) {
        cJSON *entry =
            span_contains(scan.row.value, record) ? json_parse_object(scan.row.value) : NULL;
        if (span_is(span_of(json_text(entry, "record")), record))
            table_delete(txn, TABLE_BLOCKLIST, scan.row.key);
        cJSON_Delete(entry);
    }
}

static bool is_among_values(const struct tuples *tuples, const struct tuple *wanted)
{
    for (size_t i = 0; tuples && i < tuples->count; i++) {
        if (span_equal(tuples->items[i].value, wanted->value) &&
            text_equal(tuples->items[i].field.name, wanted->field.name))
            return true;
    }
    return false;
}

const struct tuple *blocklist_find(struct txn *txn, const struct tuples *tuples, const char *field,
                                   const struct tuples *tolerated)
{
    for (size_t i = 0; i < tuples->count; i++) {
        const struct tuple *tuple = &tuples->items[i];
        if ((text_equal(tuple->field.name, "identifier") ||
             (field && text_equal(tuple->field.name, field))) &&
            blocklist_has(txn, tuple->value) && !is_among_values(tolerated, tuple))
            return tuple;
    }
    return NULL;
}

static int compare_uris(const void *a, const void *b)
{
    return span_compare(span_of(json_text(*(cJSON *const *)a, "uri")),
                        span_of(json_text(*(cJSON *const *)b, "uri")));
}

cJSON *blocklist_to_json(struct txn *txn)
{
    size_t room = table_count(txn, TABLE_BLOCKLIST);
    cJSON **entries = must_calloc(room, sizeof(void *));
    size_t count = 0;
    for (struct scan scan = scan_of(txn, TABLE_BLOCKLIST, span_of(""));
         count < room && scan_next(&scan);)
        entries[count++] = json_parse_object(scan.row.value);
    qsort(entries, count, sizeof(void *), compare_uris);
    cJSON *list = must_have(cJSON_CreateArray());
    for (size_t i = 0; i < count; i++)
        cJSON_AddItemToArray(list, entries[i]);
    free(entries);
    return list;
}
