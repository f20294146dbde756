/* The index is a row of segments, each for a run of numbers. A segment never changes: a commit
 * adds one, and merging or reindexing puts a new one in the place of old ones. */
#pragma once

#include "base/keyset.h"
#include "metamodel/field.h"
#include "store/log/current.h"

enum { MOST_IN_SEGMENT = 32768 };

struct segment {
    uint32_t first, count;
    uint32_t id;      /* starts the keys of its postings and columns */
    uint32_t indexed; /* how many of its numbers were current when it was made */
};

struct segments {
    struct segment *items;
    size_t count;
};

/* Those that overlap the range, in order. */
struct segments segments_in(struct txn *txn, struct range range, struct arena *arena);

/* A segment's rows, ready to be written. A zeroed struct is empty. */
struct segment_rows {
    struct built_row {
        enum table table;
        struct span key; /* without the segment's id */
        struct span value;
    } * items;
    size_t count;
    uint32_t indexed;
    struct arena arena;
};

void segment_rows_add(struct segment_rows *rows, enum table table, struct span key,
                      struct span value);
void segment_rows_free(struct segment_rows *rows);

/* Writes a segment for the range, and removes those that lay within it. */
void segment_write(struct txn *txn, struct range range, const struct segment_rows *rows);

/* Indexes the current versions in the range, from their stored tuples. */
void segment_rebuild(struct txn *txn, struct range range, struct segment_rows *rows);

/* Joins the small segments at the end of the log, once there are enough of them. The thread must
 * hold no write transaction. */
enum status segments_merge(struct store *store, struct error *err);

/* Replaces a run of whole segments by one that holds their current versions. It does nothing if
 * another process has replaced any of them meanwhile. */
enum status segments_rewrite(struct store *store, struct range range, struct error *err);
