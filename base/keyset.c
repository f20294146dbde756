#include "base/keyset.h"

#include "base/memory.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

struct keyset_slot {
    uint32_t hash;
    uint32_t number_plus_one;
    uint32_t start, length; /* as keyset_key() has them, without its wait for memory */
};

static uint32_t hash_of(struct span key)
{
    /* An address varies from run to run, so nobody can prepare keys that all collide. */
    static const char seed;
    return (uint32_t)XXH3_64bits_withSeed(key.data, key.length, (uintptr_t)&seed);
}

static struct keyset_slot *slot_of(const struct keyset *set, struct span key, uint32_t hash)
{
    for (size_t at = hash;; at++) {
        struct keyset_slot *slot = &set->slots[at & (set->slot_count - 1)];
        if (!slot->number_plus_one ||
            (slot->hash == hash &&
             span_equal((struct span){set->bytes.data + slot->start, slot->length}, key)))
            return slot;
    }
}

static void add_slots(struct keyset *set)
{
    size_t count = size_max(set->slot_count * 2, 32);
    struct keyset_slot *slots = must_calloc(count, sizeof *slots);
    for (size_t i = 0; i < set->slot_count; i++) {
        if (!set->slots[i].number_plus_one)
            continue;
        size_t at = set->slots[i].hash;
        while (slots[at & (count - 1)].number_plus_one)
            at++;
        slots[at & (count - 1)] = set->slots[i];
    }
    free(set->slots);
    set->slots = slots;
    set->slot_count = count;
}

static uint32_t add_hashed(struct keyset *set, struct span key, uint32_t hash)
{
    if (set->count * 2 >= set->slot_count)
        add_slots(set);
    struct keyset_slot *slot = slot_of(set, key, hash);
    if (!slot->number_plus_one) {
        set->ends =
            array_reserve(set->ends, &set->ends_capacity, set->count + 1, sizeof *set->ends);
        if (set->bytes.length + key.length > UINT32_MAX)
            out_of_memory();
        uint32_t start = (uint32_t)set->bytes.length;
        buffer_add_span(&set->bytes, key);
        set->ends[set->count++] = set->bytes.length;
        buffer_add_char(&set->bytes, '\0');
        *slot = (struct keyset_slot){hash, (uint32_t)set->count, start, (uint32_t)key.length};
    }
    return slot->number_plus_one - 1;
}

size_t keyset_add(struct keyset *set, struct span key)
{
    return add_hashed(set, key, hash_of(key));
}

/* In a large set, a key waits for memory twice: for its slot, and for its bytes. Taking
 * each step for all keys lets those waits overlap. */
void keyset_add_all(struct keyset *set, const struct span *keys, size_t count, uint32_t *numbers)
{
    uint32_t *hashes = numbers;
    size_t mask = set->slot_count - 1;
    if (!set->count) {
        for (size_t i = 0; i < count; i++)
            numbers[i] = (uint32_t)keyset_add(set, keys[i]);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        hashes[i] = hash_of(keys[i]);
        __builtin_prefetch(&set->slots[hashes[i] & mask]);
    }
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(set->bytes.data + set->slots[hashes[i] & mask].start);
    for (size_t i = 0; i < count; i++)
        numbers[i] = add_hashed(set, keys[i], hashes[i]);
}

bool keyset_add_new(struct keyset *set, struct span key)
{
    size_t count = set->count;
    return keyset_add(set, key) == count;
}

bool keyset_find(const struct keyset *set, struct span key, size_t *number)
{
    uint32_t found = set->count ? slot_of(set, key, hash_of(key))->number_plus_one : 0;
    if (found && number)
        *number = found - 1;
    return found != 0;
}

struct sort_entry {
    uint64_t head; /* eight bytes of the key, from the depth being sorted */
    uint32_t number;
};

enum { FEWEST_FOR_RADIX_SORT = 48, DEEPEST_RADIX_SORT = 64 };

static int compare_entries(const void *a, const void *b, void *set)
{
    const struct sort_entry *left = a;
    const struct sort_entry *right = b;
    if (left->head != right->head)
        return left->head < right->head ? -1 : 1;
    return span_compare(keyset_key(set, left->number), keyset_key(set, right->number));
}

static uint64_t head_of(struct span key, size_t depth)
{
    uint64_t head = 0;
    for (size_t i = depth; i < depth + 8; i++)
        head = head << 8 | (i < key.length ? (unsigned char)key.data[i] : 0U);
    return head;
}

/* Sorts entries whose keys agree in their first `depth` bytes, by the next byte first. */
static void sort_entries(const struct keyset *set, struct sort_entry *entries,
                         struct sort_entry *spare, size_t count, size_t depth)
{
    for (size_t i = 0; depth % 8 == 0 && i < count; i++)
        entries[i].head = head_of(keyset_key(set, entries[i].number), depth);
    if (count < FEWEST_FOR_RADIX_SORT || depth >= DEEPEST_RADIX_SORT) {
        qsort_r(entries, count, sizeof *entries, compare_entries, (void *)set);
        return;
    }
    size_t shift = 56 - depth % 8 * 8;
    uint32_t ends[257] = {0};
    for (size_t i = 0; i < count; i++)
        ends[(entries[i].head >> shift & 0xFF) + 1]++;
    for (size_t byte = 1; byte < 256; byte++)
        ends[byte] += ends[byte - 1];
    for (size_t i = 0; i < count; i++)
        spare[ends[entries[i].head >> shift & 0xFF]++] = entries[i];
    memcpy(entries, spare, count * sizeof *entries);
    for (size_t byte = 0, start = 0; byte < 256; start = ends[byte++]) {
        if (ends[byte] - start > 1)
            sort_entries(set, entries + start, spare, ends[byte] - start, depth + 1);
    }
}

uint32_t *keyset_sorted(const struct keyset *set)
{
    struct sort_entry *entries = must_calloc(set->count * 2, sizeof *entries);
    for (size_t i = 0; i < set->count; i++)
        entries[i].number = (uint32_t)i;
    sort_entries(set, entries, entries + set->count, set->count, 0);
    uint32_t *numbers = must_calloc(set->count, sizeof *numbers);
    for (size_t i = 0; i < set->count; i++)
        numbers[i] = entries[i].number;
    free(entries);
    return numbers;
}

void keyset_clear(struct keyset *set)
{
    if (set->count)
        memset(set->slots, 0, set->slot_count * sizeof *set->slots);
    set->count = 0;
    set->bytes.length = 0;
}

void keyset_free(struct keyset *set)
{
    buffer_free(&set->bytes);
    free(set->ends);
    free(set->slots);
    *set = (struct keyset){0};
}
