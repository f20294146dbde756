/* The LMDB environment of one home. Any thread may use a store; a process opens a home once.
 * docs/store.md has the format. */
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum { STORE_FORMAT = 1 };

enum store_mode {
    STORE_READ,      /* creates nothing: a home with no store reads as empty */
    STORE_WRITE,     /* creates what is missing */
    STORE_EXCLUSIVE, /* writes, and is STATUS_CONFLICT while another process has the store open */
};

struct store;

enum status store_open(const char *home, enum store_mode mode, struct store **result,
                       struct error *err);
void store_close(struct store *store); /* accepts NULL */

/* A moment before which every commit is visible to the snapshots opened after this call. It
 * stays behind the time while any process has stamped a commit but not finished it. */
int64_t store_settled_time(struct store *store);

/* For a signal handler: true while this thread is within LMDB's tree, whose pages carry no
 * checksums, so that an overwritten one can lead anywhere. */
bool store_is_following_pages(void);

struct store_size {
    uint64_t file_bytes, used_bytes;
};

struct store_size store_size(struct store *store);
