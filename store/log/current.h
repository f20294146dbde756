/* Which numbers are the newest versions of their records, and who may see them. */
#pragma once

#include "base/bitset.h"
#include "store/log/version.h"

enum { BLOCK_SIZE = 65536 };

enum standing {
    CURRENT_ALL,    /* tombstones and unpublished records too */
    CURRENT_LIVE,   /* unpublished records too */
    CURRENT_LISTED, /* as version_is_listed() */
    CURRENT_PUBLIC, /* as version_is_public() */
};

/* The numbers from `first` to below `end`. */
struct range {
    uint32_t first, end;
};

static const struct range whole_log = {0, UINT32_MAX};

/* A new set, of the size log_end(). */
struct bitset current_numbers(struct txn *txn, enum standing standing, struct range range);

/* Changes gathered in memory, so that each block is written once. A zeroed struct is empty. */
struct current_changes {
    uint64_t **blocks;
    size_t block_count;
};

/* Makes a version the newest, in place of its previous one. */
void current_advance(struct current_changes *changes, struct txn *txn,
                     const struct version *version);
void current_write(struct current_changes *changes, struct txn *txn); /* and frees them */
