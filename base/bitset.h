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

/* The 64 members from `first` on, the lowest in the lowest bit. */
static inline uint64_t bitset_word_from(struct bitset set, size_t first)
{
    size_t at = first / 64;
    uint64_t low = at < set.word_count ? set.words[at] : 0;
    uint64_t high = at + 1 < set.word_count ? set.words[at + 1] : 0;
    return low >> first % 64 | high << 1 << (63 - first % 64);
}

static inline void bitset_add_word(struct bitset set, size_t first, uint64_t word)
{
    size_t at = first / 64;
    if (at < set.word_count)
        set.words[at] |= word << first % 64;
    if (at + 1 < set.word_count)
        set.words[at + 1] |= word >> 1 >> (63 - first % 64);
}

/* The builtin is a call to a slow routine, unless the build is for one processor. */
static inline unsigned count_bits(uint64_t word)
{
    word -= word >> 1 & 0x5555555555555555;
    word = (word & 0x3333333333333333) + (word >> 2 & 0x3333333333333333);
    return (unsigned)(((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0F) * 0x0101010101010101 >> 56);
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
