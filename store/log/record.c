#include "store/log/record.h"

#include "store/log/compression.h"
#include "store/log/packed_tuples.h"

bool record_read(struct txn *txn, uint32_t number, struct record *record)
{
    record->loaded = HAS_VERSION;
    record->xml = span_of("");
    record->tuples.count = 0;
    return version_read(txn, number, &record->version);
}

void record_add_xml(struct txn *txn, const struct record *record, struct buffer *out)
{
    struct span stored;
    if (record->xml.length)
        buffer_add_span(out, record->xml);
    else if (!table_get_numbered(txn, TABLE_FRAGMENTS, record->version.number, &stored) ||
             !fragment_expand(txn, stored, out))
        txn_damaged(txn, "the fragment of version", record->version.number);
}

struct span record_xml(struct txn *txn, struct record *record)
{
    if (record->loaded >= HAS_XML || version_is(&record->version, VERSION_DELETED))
        return record->xml;
    record->loaded = HAS_XML;
    record->expanded.length = 0;
    record_add_xml(txn, record, &record->expanded);
    record->xml = buffer_span(&record->expanded);
    return record->xml;
}

const struct tuples *record_tuples(struct txn *txn, struct record *record)
{
    if (record->loaded >= HAS_TUPLES || version_is(&record->version, VERSION_DELETED))
        return &record->tuples;
    struct span xml = record_xml(txn, record);
    struct span packed;
    record->loaded = HAS_TUPLES;
    if (!table_get_numbered(txn, TABLE_TUPLES, record->version.number, &packed) ||
        !tuples_unpack(packed, xml, &record->tuples))
        txn_damaged(txn, "the tuples of version", record->version.number);
    return &record->tuples;
}

bool record_original(struct txn *txn, uint32_t number, struct buffer *out)
{
    struct number_key key;
    struct span stored;
    if (!table_get(txn, TABLE_ORIGINALS, number_key(&key, number), &stored))
        return false;
    if (!fragment_expand(txn, stored, out))
        txn_damaged(txn, "the original of version", number);
    return true;
}

void record_free(struct record *record)
{
    tuples_free(&record->tuples);
    buffer_free(&record->expanded);
}
