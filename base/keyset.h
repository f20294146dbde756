/* A set of byte strings, numbered from 0 in the order they were added. Keep whatever belongs to a
 * key in an array beside the set. A zeroed struct is an empty set. */
#pragma once

#include "base/buffer.h"

struct keyset {
    size_t count;
    struct buffer bytes;
    size_t *ends; /* of each key in `bytes` */
    size_t ends_capacity;
    struct keyset_slot *slots;
    size_t slot_count;
};

/* Returns the key's number, which is the former `count` if the key is new. */
size_t keyset_add(struct keyset *set, struct span key);

/* The same for some hundred keys, which is quicker than one by one. */
void keyset_add_all(struct keyset *set, const struct span *keys, size_t count, uint32_t *numbers);

/* Adds the key, and tells whether it was new. */
bool keyset_add_new(struct keyset *set, struct span key);

/* `number` may be NULL. */
bool keyset_find(const struct keyset *set, struct span key, size_t *number);

/* Lends a key until the set next changes. A NUL follows it. */
static inline struct span keyset_key(const struct keyset *set, size_t number)
{
    size_t start = number ? set->ends[number - 1] + 1 : 0;
    return (struct span){set->bytes.data + start, set->ends[number] - start};
}

/* Returns the keys' numbers in the byte order of the keys, for the caller to free(). */
uint32_t *keyset_sorted(const struct keyset *set);

void keyset_clear(struct keyset *set); /* keeps the memory */
void keyset_free(struct keyset *set);  /* leaves an empty set */
