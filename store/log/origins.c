#include "store/log/origins.h"

#include "base/pack.h"
#include "store/private.h"

uint32_t origin_store(struct txn *txn, const struct version *version)
{
    struct buffer texts = {0};
    pack_text(&texts, version->source);
    pack_text(&texts, version->prefix);
    pack_text(&texts, version->origin.base_url);
    pack_text(&texts, version->origin.namespace_uri);
    struct record_key hash = record_key_of(txn->store, "origin/", buffer_span(&texts));
    uint32_t id = key_to_number(record_key_span(&hash));
    struct number_key key;
    struct span held;
    while (table_get(txn, TABLE_ORIGINS, number_key(&key, id), &held) &&
           !span_equal(held, buffer_span(&texts)))
        id++;
    if (!held.length)
        table_put(txn, TABLE_ORIGINS, number_key(&key, id), buffer_span(&texts));
    buffer_free(&texts);
    return id;
}

bool origin_read(struct txn *txn, uint32_t id, struct version *version)
{
    struct known_origin *known = &txn->last_origin;
    if (txn->is_write || !known->is_whole || known->id != id) {
        struct number_key key;
        struct unpacker in = {0};
        table_get(txn, TABLE_ORIGINS, number_key(&key, id), &in.rest);
        known->id = id;
        known->source = unpack_text(&in);
        known->prefix = unpack_text(&in);
        known->base_url = unpack_text(&in);
        known->namespace_uri = unpack_text(&in);
        known->is_whole = !in.damaged;
    }
    version->source = known->source;
    version->prefix = known->prefix;
    version->origin.base_url = known->base_url;
    version->origin.namespace_uri = known->namespace_uri;
    return known->is_whole;
}
