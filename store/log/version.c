#include "store/log/version.h"

#include "base/memory.h"
#include "base/pack.h"
#include "store/log/origins.h"
#include "store/private.h"

#include <sodium.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MOMENT_WIDTH = 5 };

/* The first OWN_TEXTS are stored with the version, in this order, and the others in its origin. */
enum { OWN_TEXTS = 7 };
static const size_t text_offsets[] = {offsetof(struct version, original_id),
                                      offsetof(struct version, sets),
                                      offsetof(struct version, origin.datestamp),
                                      offsetof(struct version, origin.earlier),
                                      offsetof(struct version, author),
                                      offsetof(struct version, reason),
                                      offsetof(struct version, attachments),
                                      offsetof(struct version, source),
                                      offsetof(struct version, prefix),
                                      offsetof(struct version, origin.base_url),
                                      offsetof(struct version, origin.namespace_uri)};

static const char **text_at(const struct version *version, size_t place)
{
    return (const char **)((const char *)version + text_offsets[place]);
}

struct content_hash content_hash_of(struct span xml)
{
    XXH128_hash_t sum = XXH3_128bits(xml.data, xml.length);
    struct content_hash hash;
    pack_fixed_at(hash.bytes, sum.high64, 8);
    pack_fixed_at(hash.bytes + 8, sum.low64, 8);
    return hash;
}

void version_pack(struct txn *txn, struct buffer *out, const struct version *version)
{
    pack_number(out, version->flags);
    pack_number(out, version->version);
    pack_number(out, version->previous);
    pack_number(out, version->number - version->commit);
    pack_number(out, (uint64_t)version->datestamp);
    pack_number(out, (uint64_t)version->origin.harvest_date);
    buffer_add_bytes(out, version->hash.bytes, sizeof version->hash.bytes);
    for (size_t i = 0; i < OWN_TEXTS; i++)
        pack_text(out, *text_at(version, i));
    pack_fixed(out, origin_store(txn, version), sizeof(uint32_t));
}

bool version_read(struct txn *txn, uint32_t number, struct version *version)
{
    struct unpacker in = {0};
    bool found = table_get_numbered(txn, TABLE_VERSIONS, number, &in.rest);
    version->number = number;
    version->flags = (unsigned)unpack_number(&in);
    version->version = (uint32_t)unpack_number(&in);
    version->previous = (uint32_t)unpack_number(&in);
    version->commit = number - (uint32_t)unpack_number(&in);
    version->datestamp = (int64_t)unpack_number(&in);
    version->origin.harvest_date = (int64_t)unpack_number(&in);
    struct span hash = unpack_bytes(&in, sizeof version->hash.bytes);
    version->hash = (struct content_hash){0};
    memcpy(version->hash.bytes, hash.data, hash.length);
    for (size_t i = 0; i < OWN_TEXTS; i++)
        *text_at(version, i) = unpack_text(&in);
    in.damaged |= !origin_read(txn, (uint32_t)unpack_fixed(&in, sizeof(uint32_t)), version);
    in.damaged |= version->previous >= number;
    if (found && in.damaged)
        txn_damaged(txn, "version", number);
    return !in.damaged;
}

void version_keep(struct version *version, struct arena *arena)
{
    for (size_t i = 0; i < COUNT_OF(text_offsets); i++) {
        const char **text = text_at(version, i);
        *text = *text && **text ? arena_strdup(arena, *text) : "";
    }
}

uint32_t log_end(struct txn *txn)
{
    struct row last;
    uint32_t newest =
        table_before(txn, TABLE_VERSIONS, span_of(""), &last) ? key_to_number(last.key) : 0;
    /* Or a damaged last page would pass for a shorter log. */
    if (newest < table_count(txn, TABLE_VERSIONS))
        txn_damaged(txn, "the log after version", newest);
    return newest + 1;
}

uint32_t log_number_at(struct txn *txn, int64_t moment)
{
    char key[MOMENT_WIDTH];
    pack_fixed_at(key, moment < 0 ? 0 : (uint64_t)moment, sizeof key);
    struct row row;
    if (moment >> (8 * MOMENT_WIDTH) <= 0 &&
        table_from(txn, TABLE_COMMITS, (struct span){key, sizeof key}, &row))
        return key_to_number(row.value);
    return log_end(txn);
}

int64_t log_earliest_datestamp(struct txn *txn)
{
    struct row row;
    if (!table_from(txn, TABLE_COMMITS, span_of(""), &row))
        return 0;
    return (int64_t)unpack_fixed_at(row.key.data, row.key.length);
}

void log_note_commit(struct txn *txn, uint32_t first)
{
    char bytes[MOMENT_WIDTH];
    pack_fixed_at(bytes, (uint64_t)txn_stamp(txn), sizeof bytes);
    struct span key = {bytes, sizeof bytes};
    struct number_key value;
    if (!table_get(txn, TABLE_COMMITS, key, NULL))
        table_append(txn, TABLE_COMMITS, key, number_key(&value, first));
}

struct record_key record_key_of(const struct store *store, const char *source, struct span id)
{
    unsigned char source_key[crypto_shorthash_siphashx24_BYTES];
    unsigned char sum[crypto_shorthash_siphashx24_BYTES];
    crypto_shorthash_siphashx24(source_key, (const unsigned char *)source, strlen(source),
                                store->key);
    crypto_shorthash_siphashx24(sum, (const unsigned char *)id.data, id.length, source_key);
    struct record_key key;
    memcpy(key.bytes, sum, sizeof key.bytes);
    return key;
}

bool log_newest(struct txn *txn, const char *source, struct span id, struct version *version)
{
    uint32_t number = log_newest_number(txn, record_key_of(txn->store, source, id));
    if (number && !version_read(txn, number, version))
        txn_damaged(txn, "version", number);
    return number && txn->status == STATUS_OK;
}
