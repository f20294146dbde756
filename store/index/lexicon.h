/* Reading a segment's terms, each with its postings.
 *
 * A chunk is keyed by its last term. It holds entries, then the offsets of those that spell their
 * term in full, then the count of such offsets. An entry is: the length shared with the term
 * before; the rest of the term; twice the count of places, plus 1 if they are dense; the places;
 * and the positions. Most terms occur once: they have a count of 0, and then the two varints of
 * that place and position, without lengths. */
#pragma once

#include "store/index/postings.h"

enum { RESTART_WIDTH = 4, LONGEST_TERM = 320 };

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
