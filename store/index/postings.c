#include "store/index/postings.h"

#include "base/memory.h"

#include <endian.h>

enum { WORD_BYTES = 8 };

static uint64_t word_at(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return le64toh(word);
}

bool postings_open(struct postings *postings, const struct segment *segment, uint32_t count,
                   bool is_dense, struct span places, struct span positions)
{
    *postings = (struct postings){.count = count,
                                  .number = segment->first,
                                  .varints.rest = places,
                                  .positions.rest = positions};
    if (!is_dense)
        return true;
    struct span bitmap = unpack_span(&postings->varints);
    struct span frequencies =
        unpack_bytes(&postings->varints, positions.length ? (count + 1) / 2 : 0);
    postings->dense = (struct dense_places){
        .next = bitmap.data,
        .end = bitmap.data + bitmap.length / WORD_BYTES * WORD_BYTES,
        .frequencies = frequencies.length ? (const unsigned char *)frequencies.data : NULL,
        .bits_end = segment->first};
    return !postings->varints.damaged;
}

/* Up to HIGH_FREQUENCY. Only a damaged bitmap has more places than the count. */
static unsigned dense_frequency(const struct postings *postings, uint32_t index)
{
    const unsigned char *frequencies = postings->dense.frequencies;
    if (!frequencies || index >= postings->count)
        return 1;
    return (unsigned)frequencies[index / 2] >> index % 2 * 4 & 15U;
}

static void pass_dense(struct postings *postings, unsigned count)
{
    for (; count; count--) {
        postings->frequency = dense_frequency(postings, postings->dense.passed++);
        if (postings->frequency == HIGH_FREQUENCY)
            postings->frequency += (uint32_t)unpack_number(&postings->varints);
        postings->unread_positions += postings->frequency;
    }
}

static bool skip_dense(struct postings *postings, uint32_t number)
{
    struct dense_places *dense = &postings->dense;
    for (unsigned skipped = 0;; dense->next += WORD_BYTES, dense->bits_end += 64) {
        uint32_t first = dense->bits_end - 64;
        uint64_t kept = number >= dense->bits_end ? 0
                        : dense->bits_end - number >= 64
                            ? dense->bits
                            : dense->bits & UINT64_MAX << (number - first);
        skipped += kept == dense->bits ? 0 : count_bits(dense->bits ^ kept);
        if (kept) {
            postings->number = first + (uint32_t)__builtin_ctzll(kept);
            dense->bits = kept & (kept - 1);
            pass_dense(postings, skipped + 1);
            return true;
        }
        dense->bits = dense->next < dense->end ? word_at(dense->next) : 0;
        if (dense->next == dense->end)
            return false;
    }
}

static inline bool next_sparse(struct postings *postings)
{
    if (!postings->varints.rest.length)
        return false;
    uint64_t step = unpack_number(&postings->varints);
    postings->number += (uint32_t)(step >> 1);
    postings->frequency = step & 1 ? (uint32_t)unpack_number(&postings->varints) : 1;
    postings->unread_positions += postings->frequency;
    return true;
}

bool postings_skip_to(struct postings *postings, uint32_t number)
{
    if (postings->dense.next)
        return skip_dense(postings, number);
    while (next_sparse(postings)) {
        if (postings->number >= number)
            return true;
    }
    return false;
}

void postings_seek_positions(struct postings *postings)
{
    struct span rest = postings->positions.rest;
    uint32_t unwanted = postings->unread_positions - postings->frequency;
    /* Each position ends in the one byte whose top bit is clear. */
    for (; unwanted >= WORD_BYTES && rest.length >= WORD_BYTES; rest = span_from(rest, WORD_BYTES))
        unwanted -= count_bits(~word_at(rest.data) & 0x8080808080808080);
    for (; unwanted && rest.length; rest = span_from(rest, 1))
        unwanted -= (unsigned char)*rest.data < 0x80;
    postings->positions.rest = rest;
    postings->unread_positions = postings->frequency;
}

void postings_collect(struct postings postings, struct bitset numbers)
{
    uint32_t number = postings.number;
    for (const char *at = postings.dense.next; at != postings.dense.end;
         at += WORD_BYTES, number += 64)
        bitset_add_word(numbers, number, word_at(at));
    while (!postings.dense.next && next_sparse(&postings))
        bitset_add(numbers, postings.number);
}

static void add_dense_scores(const struct postings *postings, const struct segment *segment,
                             struct bitset hits, const uint32_t *by_frequency, uint32_t *scores)
{
    uint32_t index = 0;
    uint32_t place = 0;
    for (const char *at = postings->dense.next; at < postings->dense.end && place < segment->count;
         at += WORD_BYTES, place += 64) {
        uint64_t bits = word_at(at);
        uint64_t wanted = bits & bitset_word_from(hits, segment->first + place);
        if (wanted == bits) { /* as in any search for one word, and quicker than counting */
            for (; wanted; wanted &= wanted - 1)
                scores[place + (uint32_t)__builtin_ctzll(wanted)] +=
                    by_frequency[dense_frequency(postings, index++)];
            continue;
        }
        for (; wanted; wanted &= wanted - 1) {
            unsigned before = count_bits(bits & (wanted - 1) & ~wanted);
            scores[place + (uint32_t)__builtin_ctzll(wanted)] +=
                by_frequency[dense_frequency(postings, index + before)];
        }
        index += count_bits(bits);
    }
}

void postings_add_scores(struct postings postings, const struct segment *segment,
                         struct bitset hits, const uint32_t *by_frequency, uint32_t *scores)
{
    if (postings.dense.next) {
        add_dense_scores(&postings, segment, hits, by_frequency, scores);
        return;
    }
    while (next_sparse(&postings) && postings.number - segment->first < segment->count) {
        if (bitset_has(hits, postings.number))
            scores[postings.number - segment->first] +=
                by_frequency[size_min(postings.frequency, HIGH_FREQUENCY)];
    }
}
