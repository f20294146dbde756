/* Allocation that never returns NULL. When memory runs out the process says so and exits with 1:
 * every commit is atomic, so stopping loses nothing. Release results with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

_Noreturn void out_of_memory(void);

__attribute__((returns_nonnull)) void *must_malloc(size_t size);
__attribute__((returns_nonnull)) void *must_calloc(size_t count, size_t size);
__attribute__((returns_nonnull)) void *must_realloc(void *memory, size_t size);
__attribute__((returns_nonnull)) char *must_strdup(const char *text);

/* Passes on what a library allocated, unless it is NULL. */
__attribute__((returns_nonnull)) void *must_have(void *memory);

/* Returns `items`, moved if need be, with room for `needed` items; updates *capacity. */
static inline void *array_reserve(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (items && needed <= *capacity)
        return items;
    *capacity = needed + needed / 2 + 8;
    return must_realloc(items, *capacity * item_size);
}

static inline size_t size_min(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b)
{
    return a > b ? a : b;
}
