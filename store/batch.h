/* New versions on their way into the log, all in one commit. A zeroed struct is an empty batch,
 * which belongs to one thread at a time. */
#pragma once

#include "store/index/builder.h"

/* The batch borrows what an entry points to. */
struct entry {
    /* The store sets `number`, `commit`, `datestamp`, and VERSION_WAS_PUBLIC of one that is public
     * when it is added. */
    struct version version;
    struct record_key key;
    size_t follows; /* from 1: the entry of this batch that it replaces, instead of `previous` */
    struct span xml, tuples; /* plain, and packed; both empty in a tombstone */
    struct span stored;      /* compressed; made from `xml` if it is empty */
    struct span original;    /* plain; the XML before its source's transform */
};

struct batch {
    struct entry *entries;
    size_t count, capacity;
    struct segment_rows *segments; /* once prepared */
    size_t segment_count;
    struct arena arena;
};

/* Returns the entry's place, from 1. */
size_t batch_add(struct batch *batch, const struct entry *entry);

/* Compresses and indexes, which needs no transaction. `builder` may be NULL; reusing one saves
 * time. */
void batch_prepare(struct batch *batch, struct builder *builder);

/* Appends the versions, and prepares them first if need be. */
void batch_append(struct batch *batch, struct txn *txn);

void batch_free(struct batch *batch); /* leaves an empty batch */
