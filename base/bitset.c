#include "base/bitset.h"

#include "base/memory.h"

#include <string.h>

struct bitset bitset_new(size_t size)
{
    size_t word_count = (size + 63) / 64;
    return (struct bitset){must_calloc(word_count, sizeof(uint64_t)), word_count};
}

struct bitset bitset_copy(struct bitset set)
{
    size_t size = set.word_count * sizeof *set.words;
    return (struct bitset){memcpy(must_malloc(size), set.words, size), set.word_count};
}

void bitset_free(struct bitset *set)
{
    free(set->words);
    *set = (struct bitset){0};
}

void bitset_and(struct bitset set, struct bitset other)
{
    for (size_t i = 0; i < set.word_count; i++)
        set.words[i] &= other.words[i];
}

void bitset_or(struct bitset set, struct bitset other)
{
    for (size_t i = 0; i < set.word_count; i++)
        set.words[i] |= other.words[i];
}

void bitset_subtract(struct bitset set, struct bitset other)
{
    for (size_t i = 0; i < set.word_count; i++)
        set.words[i] &= ~other.words[i];
}

void bitset_keep_range(struct bitset set, size_t first, size_t end)
{
    memset(set.words, 0, size_min(first / 64, set.word_count) * sizeof *set.words);
    if (first / 64 < set.word_count)
        set.words[first / 64] &= UINT64_MAX << (first % 64);
    for (size_t i = end / 64; i < set.word_count; i++)
        set.words[i] &= i == end / 64 ? ~(UINT64_MAX << (end % 64)) : 0;
}

size_t bitset_count(struct bitset set)
{
    size_t count = 0;
    for (size_t i = 0; i < set.word_count; i++)
        count += set.words[i] ? count_bits(set.words[i]) : 0;
    return count;
}
