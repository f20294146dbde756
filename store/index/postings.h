/* Reading a segment's terms and their postings, which may name versions that are no longer current.
 *
 * A chunk is keyed by its last term. It holds entries, then the offsets of those that spell their
 * term in full, then the count of such offsets. An entry is: the length shared with the term
 * before, the rest of the term, the count of places, the places, and the positions. */
#pragma once

#include "base/pack.h"
#include "store/index/segment.h"

enum { RESTART_WIDTH = 4, LONGEST_TERM = 320 };

/* The versions that have one term, in rising order. */
struct postings {
    uint32_t count;
    uint32_t number, frequency; /* of the present one */
    struct unpacker places, positions;
    uint32_t unread_positions; /* of the present version and those before it */
};

static inline bool postings_next(struct postings *postings)
{
    if (!postings->places.rest.length)
        return false;
    uint64_t step = unpack_number(&postings->places);
    postings->number += (uint32_t)(step >> 1);
    postings->frequency = step & 1 ? (uint32_t)unpack_number(&postings->places) : 1;
    postings->unread_positions += postings->frequency;
    return true;
}

/* Moves to the present version's positions: `frequency` calls of postings_position_step() follow,
 * each giving the distance from the position before. */
void postings_seek_positions(struct postings *postings);

static inline uint32_t postings_position_step(struct postings *postings)
{
    postings->unread_positions--;
    return (uint32_t)unpack_number(&postings->positions);
}

void postings_collect(struct postings postings, struct bitset numbers);

/* for (terms_open(&terms, ...); terms_next(&terms);) visits the terms that start with a prefix. */
struct terms {
    struct span term;
    struct postings postings;
    struct txn *txn;
    struct segment segment;
    struct span prefix, from; /* borrowed */
    struct unpacker entries;
    bool has_chunk;
    char key[sizeof(uint32_t) + LONGEST_TERM + 1]; /* the segment's id and the term */
};

void terms_open(struct terms *terms, struct txn *txn, const struct segment *segment,
                struct span prefix);

/* For a chunk that is not in the store; read only while `entries` has a rest. */
void terms_open_chunk(struct terms *terms, struct txn *txn, const struct segment *segment,
                      struct span chunk);

/* Before the first terms_next(): starts at this term, which has the prefix, or the next after it.
 */
static inline void terms_skip_to(struct terms *terms, struct span term)
{
    terms->from = term;
}

bool terms_next(struct terms *terms);

/* Adds the numbers in the range, and maybe others, that have a key in a field. */
void index_collect(struct txn *txn, struct range range, const char *field, struct span key,
                   struct bitset numbers);

/* A new set: the current versions in the range that have a key in a field. */
struct bitset index_select(struct txn *txn, enum standing standing, struct range range,
                           const char *field, struct span key);

/* Adds the numbers, current or not, that have any value in a field that is not text. */
void index_collect_any(struct txn *txn, const char *field, struct bitset numbers);
