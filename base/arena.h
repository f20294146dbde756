/* Many small allocations that are released in one call. A zeroed struct is an empty arena.
 * An arena belongs to one thread at a time, and never returns NULL. */
#pragma once

#include "base/error.h"
#include "base/span.h"

struct arena {
    struct arena_block *blocks;
    struct arena_cleanup *cleanups;
    char *next;
    size_t left;
};

/* Uninitialised, and aligned for pointers, 64-bit numbers and doubles. */
__attribute__((returns_nonnull)) void *arena_alloc(struct arena *arena, size_t size);
__attribute__((returns_nonnull)) void *arena_zeroed(struct arena *arena, size_t count, size_t size);
__attribute__((returns_nonnull)) void *arena_copy(struct arena *arena, const void *data,
                                                  size_t size);

/* These copies end in NUL. */
__attribute__((returns_nonnull)) char *arena_text(struct arena *arena, struct span text);
struct span arena_span(struct arena *arena, struct span text);
char *arena_strdup(struct arena *arena, const char *text); /* NULL gives NULL */
__attribute__((returns_nonnull)) char *arena_printf(struct arena *arena, const char *format, ...)
    PRINTF_LIKE(2, 3);

/* Returns `items`, moved if need be, with a zeroed item at index `count`. The array must have
 * grown from NULL by this function alone. */
__attribute__((returns_nonnull)) void *arena_extend(struct arena *arena, void *items, size_t count,
                                                    size_t item_size);

/* Calls release(resource) when the arena is next reset or freed. */
void arena_adopt(struct arena *arena, void *resource, void (*release)(void *));

void arena_reset(struct arena *arena); /* keeps one block for reuse */
void arena_free(struct arena *arena);  /* leaves an empty arena */
