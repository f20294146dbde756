/* The log: every version of every record, numbered from 1 in the order of their commits. */
#pragma once

#include "store/txn.h"

/* Part of the store's format. */
enum version_flag {
    VERSION_DELETED = 1 << 0,
    VERSION_VALID_DC = 1 << 1,    /* the fragment is oai_dc that its schema accepts */
    VERSION_ORIGINAL_ID = 1 << 2, /* served under the partner's id */
    VERSION_ALTERED = 1 << 3,     /* mended or transformed on its way in */
    VERSION_UNPUBLISHED = 1 << 4, /* by an editor */
    VERSION_HELD = 1 << 5,        /* its whole source is unpublished */
    VERSION_WAS_PUBLIC = 1 << 6,  /* this version or an earlier one */
    VERSION_CURATED = 1 << 7,
    VERSION_TOUCH = 1 << 8,    /* the same version again, as the way it is served has changed */
    VERSION_PURGED = 1 << 9,   /* a tombstone whose past is erased */
    VERSION_BANNED = 1 << 10,  /* deleted by an editor, so that no harvest revives it */
    VERSION_LOCATED = 1 << 11, /* the fragment's root has a schemaLocation */
};

struct content_hash {
    char bytes[16];
};

/* Texts are never NULL once read; in one that is being written NULL stands for "". */
struct version {
    uint32_t number;
    uint32_t previous; /* 0 for none; it may have been compacted away */
    uint32_t commit;   /* the first number of its commit */
    uint32_t version;  /* of the record, from 1 */
    unsigned flags;
    int64_t datestamp;
    struct content_hash hash; /* of the XML as it came */
    const char *source;
    const char *original_id;
    const char *prefix;
    const char *sets; /* as served, sorted, with a space between two */
    struct origin {
        const char *base_url; /* "" if it was not harvested */
        const char *datestamp;
        const char *namespace_uri;
        const char *earlier; /* the partner's own originDescription, as XML */
        int64_t harvest_date;
    } origin;
    const char *author;
    const char *reason;
    const char *attachments; /* links to it from records whose fragments cannot hold them */
};

static inline bool version_is(const struct version *version, unsigned any_of_flags)
{
    return (version->flags & any_of_flags) != 0;
}

/* The one rule for what the public may read. */
static inline bool version_is_public(const struct version *version)
{
    return !version_is(version, VERSION_DELETED | VERSION_UNPUBLISHED | VERSION_HELD);
}

/* Harvesters are told of a record that was ever public, if only as a deletion. */
static inline bool version_is_listed(const struct version *version)
{
    return version_is(version, VERSION_WAS_PUBLIC);
}

struct content_hash content_hash_of(struct span xml);

static inline bool content_hash_equal(struct content_hash a, struct content_hash b)
{
    return memcmp(a.bytes, b.bytes, sizeof a.bytes) == 0;
}

/* Lends the texts from the transaction. False if there is no such version. */
bool version_read(struct txn *txn, uint32_t number, struct version *version);
void version_keep(struct version *version, struct arena *arena); /* copies the texts */

/* For a write transaction, to which it may add the texts that versions have in common. */
void version_pack(struct txn *txn, struct buffer *out, const struct version *version);

/* One past the highest number. */
uint32_t log_end(struct txn *txn);

/* The first number whose datestamp is `moment` or later; log_end() if there is none. */
uint32_t log_number_at(struct txn *txn, int64_t moment);
int64_t log_earliest_datestamp(struct txn *txn); /* 0 for an empty log */
void log_note_commit(struct txn *txn, uint32_t first);

/* Stands for a source and an original id of any length. With the source "", for an id that is
 * served as it came. */
struct record_key {
    char bytes[12];
};

struct record_key record_key_of(const struct store *store, const char *source, struct span id);

static inline struct span record_key_span(const struct record_key *key)
{
    return (struct span){key->bytes, sizeof key->bytes};
}

uint32_t log_newest_number(struct txn *txn, struct record_key key); /* 0 for none */
bool log_newest(struct txn *txn, const char *source, struct span id, struct version *version);
