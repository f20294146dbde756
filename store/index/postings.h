/* The versions of one segment that have one term, in rising order. They may include versions that
 * are no longer current.
 *
 * Sparse places are varints: twice the step from the place before, plus 1 if a frequency follows.
 * Dense places are a bitmap of 64-bit words, lowest byte first. A word's term then has half a byte
 * for each frequency, low half first, and a varint for what each high one has beyond that. */
#pragma once

#include "base/pack.h"
#include "store/index/segment.h"

enum { HIGH_FREQUENCY = 15 };

struct postings {
    uint32_t count;
    uint32_t number, frequency; /* of the present one */
    uint32_t unread_positions;  /* of the present version and those before it */
    struct unpacker varints;    /* sparse places, or the excesses of dense ones */
    struct unpacker positions;
    struct dense_places {
        const char *next, *end;           /* of the bitmap; NULL if the places are sparse */
        const unsigned char *frequencies; /* NULL for a value's term */
        uint64_t bits;                    /* what is left of the present word */
        uint32_t bits_end;                /* the number after that word's last */
        uint32_t passed;                  /* how many places were read */
    } dense;
};

/* False if the places are damaged. */
bool postings_open(struct postings *postings, const struct segment *segment, uint32_t count,
                   bool is_dense, struct span places, struct span positions);

/* Moves on to the first version from `number` on, which must lie after the present one. */
bool postings_skip_to(struct postings *postings, uint32_t number);

static inline bool postings_next(struct postings *postings)
{
    return postings_skip_to(postings, 0);
}

/* Moves to the present version's positions: `frequency` calls of postings_position_step() follow,
 * each giving the distance from the position before. */
void postings_seek_positions(struct postings *postings);

static inline uint32_t postings_position_step(struct postings *postings)
{
    postings->unread_positions--;
    return (uint32_t)unpack_number(&postings->positions);
}

/* These take postings of which none was read yet. */
void postings_collect(struct postings postings, struct bitset numbers);

/* Adds to the score at each hit's place. Frequencies above HIGH_FREQUENCY count as that. */
void postings_add_scores(struct postings postings, const struct segment *segment,
                         struct bitset hits, const uint32_t *by_frequency, uint32_t *scores);
