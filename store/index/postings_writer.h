/* Turns the occurrences of terms into a segment's sorted chunks; postings.h has their layout.
 * A zeroed struct is an empty writer. */
#pragma once

#include "store/index/segment.h"

enum { MOST_PENDING_TERMS = 128 };

struct postings_writer {
    struct keyset terms;
    struct occurrence {
        uint32_t term; /* its number; while it is pending, where it ends in `pending` */
        uint32_t place, position;
    } * occurrences;
    size_t count, capacity;
    struct buffer pending; /* the terms of the last occurrences, which are looked up together */
    size_t pending_count;
};

/* Notes an occurrence of the term that the caller has just added to `pending`. For each term,
 * places never fall, and positions rise within a place. */
void postings_writer_add(struct postings_writer *writer, uint32_t place, uint32_t position);
void postings_writer_finish(struct postings_writer *writer,
                            struct segment_rows *rows); /* and empties it */
void postings_writer_free(struct postings_writer *writer);
