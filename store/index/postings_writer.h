/* Turns the occurrences of terms into a segment's sorted chunks; postings.h has their layout.
 * A zeroed struct is an empty writer. */
#pragma once

#include "store/index/segment.h"

struct postings_writer {
    struct keyset terms;
    struct occurrence {
        uint32_t term, place, position;
    } * occurrences;
    size_t count, capacity;
};

/* For each term, places never fall, and positions rise within a place. */
void postings_writer_add(struct postings_writer *writer, struct span term, uint32_t place,
                         uint32_t position);
void postings_writer_finish(struct postings_writer *writer,
                            struct segment_rows *rows); /* and empties it */
void postings_writer_free(struct postings_writer *writer);
