#include "base/arena.h"

#include "base/memory.h"

#include <stdio.h>

enum { FIRST_BLOCK_SIZE = 16 * 1024, LARGEST_BLOCK_SIZE = 1024 * 1024, ALIGNMENT = 8 };

struct arena_block {
    struct arena_block *next;
    size_t size;
    char data[];
};

struct arena_cleanup {
    struct arena_cleanup *next;
    void *resource;
    void (*release)(void *);
};

static void add_block(struct arena *arena, size_t needed)
{
    size_t usual = arena->blocks ? arena->blocks->size * 2 : FIRST_BLOCK_SIZE;
    size_t size = size_max(needed, size_min(usual, LARGEST_BLOCK_SIZE));
    struct arena_block *block = must_malloc(sizeof *block + size);
    block->next = arena->blocks;
    block->size = size;
    arena->blocks = block;
    arena->next = block->data;
    arena->left = size;
}

void *arena_alloc(struct arena *arena, size_t size)
{
    size = (size + ALIGNMENT - 1) & ~(size_t)(ALIGNMENT - 1);
    if (!arena->next || size > arena->left)
        add_block(arena, size);
    void *memory = arena->next;
    arena->next += size;
    arena->left -= size;
    return memory;
}

void *arena_zeroed(struct arena *arena, size_t count, size_t size)
{
    return memset(arena_alloc(arena, count * size), 0, count * size);
}

void *arena_copy(struct arena *arena, const void *data, size_t size)
{
    void *copy = arena_alloc(arena, size);
    return size ? memcpy(copy, data, size) : copy;
}

char *arena_text(struct arena *arena, struct span text)
{
    char *copy = arena_alloc(arena, text.length + 1);
    if (text.length)
        memcpy(copy, text.data, text.length);
    copy[text.length] = '\0';
    return copy;
}

struct span arena_span(struct arena *arena, struct span text)
{
    return (struct span){arena_text(arena, text), text.length};
}

char *arena_strdup(struct arena *arena, const char *text)
{
    return text ? arena_text(arena, span_of(text)) : NULL;
}

char *arena_printf(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    char *text = NULL;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        out_of_memory();
    va_end(arguments);
    char *copy = arena_text(arena, span_of(text));
    free(text);
    return copy;
}

void *arena_extend(struct arena *arena, void *items, size_t count, size_t item_size)
{
    /* The capacity is the next power of two, so it need not be kept. */
    if (!items || (count & (count - 1)) == 0) {
        void *larger = arena_alloc(arena, size_max(count * 2, 1) * item_size);
        items = items ? memcpy(larger, items, count * item_size) : larger;
    }
    memset((char *)items + count * item_size, 0, item_size);
    return items;
}

void arena_adopt(struct arena *arena, void *resource, void (*release)(void *))
{
    struct arena_cleanup cleanup = {arena->cleanups, resource, release};
    arena->cleanups = arena_copy(arena, &cleanup, sizeof cleanup);
}

static void release_all_but(struct arena *arena, struct arena_block *kept)
{
    for (struct arena_cleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->next)
        cleanup->release(cleanup->resource);
    for (struct arena_block *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        if (block != kept)
            free(block);
    }
    *arena = (struct arena){0};
    if (kept) {
        kept->next = NULL;
        *arena = (struct arena){.blocks = kept, .next = kept->data, .left = kept->size};
    }
}

void arena_reset(struct arena *arena)
{
    struct arena_block *newest = arena->blocks;
    release_all_but(arena, newest && newest->size <= LARGEST_BLOCK_SIZE ? newest : NULL);
}

void arena_free(struct arena *arena)
{
    release_all_but(arena, NULL);
}
