/* A set of numbers below a fixed size. Sets that meet in one call have the same size. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct bitset {
    uint64_t *words;
    size_t word_count;
};

struct bitset bitset_new(size_t size); /* empty */
struct bitset bitset_copy(struct bitset set);
void bitset_free(struct bitset *set);

static inline void bitset_add(struct bitset set, size_t number)
{
    if (number / 64 < set.word_count)
        set.words[number / 64] |= (uint64_t)1 << (number % 64);
}

static inline void bitset_remove(struct bitset set, size_t number)
{
    if (number / 64 < set.word_count)
        set.words[number / 64] &= ~((uint64_t)1 << (number % 64));
}

static inline bool bitset_has(struct bitset set, size_t number)
{
    return number / 64 < set.word_count && (set.words[number / 64] >> (number % 64) & 1);
}

/* Moves *number to the first member at or after it and below `end`; false if there is none. */
static inline bool bitset_next_below(struct bitset set, uint32_t *number, size_t end)
{
    for (size_t at = *number; at < end && at / 64 < set.word_count; at = (at / 64 + 1) * 64) {
        uint64_t rest = set.words[at / 64] >> (at % 64);
        if (rest) {
            *number = (uint32_t)at + (uint32_t)__builtin_ctzll(rest);
            return *number < end;
        }
    }
    return false;
}

static inline bool bitset_next(struct bitset set, uint32_t *number)
{
    return bitset_next_below(set, number, SIZE_MAX);
}

void bitset_and(struct bitset set, struct bitset other);
void bitset_or(struct bitset set, struct bitset other);
void bitset_subtract(struct bitset set, struct bitset other);
void bitset_keep_range(struct bitset set, size_t first, size_t end);
size_t bitset_count(struct bitset set);
