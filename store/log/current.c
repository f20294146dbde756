#include "store/log/current.h"

#include "base/memory.h"

/* A block holds one bitmap for each standing, in the order of the enum. */
enum { WORDS = BLOCK_SIZE / 64, STANDINGS = CURRENT_PUBLIC + 1, MAP_BYTES = WORDS * 8 };

static const char *read_block(struct txn *txn, uint32_t block)
{
    struct number_key key;
    struct span value;
    if (!table_get(txn, TABLE_CURRENT, number_key(&key, block), &value))
        return NULL;
    if (value.length == (size_t)STANDINGS * MAP_BYTES)
        return value.data;
    txn_damaged(txn, "block", block);
    return NULL;
}

struct bitset current_numbers(struct txn *txn, enum standing standing, struct range range)
{
    uint32_t end = log_end(txn);
    struct bitset numbers = bitset_new(end);
    if (range.end < end)
        end = range.end;
    for (size_t block = range.first / BLOCK_SIZE; block * BLOCK_SIZE < end; block++) {
        const char *maps = read_block(txn, (uint32_t)block);
        if (maps)
            memcpy(numbers.words + block * WORDS, maps + (size_t)standing * MAP_BYTES,
                   size_min(WORDS, numbers.word_count - block * WORDS) * 8);
    }
    bitset_keep_range(numbers, range.first, end);
    return numbers;
}

static void set_standings(struct current_changes *changes, struct txn *txn, uint32_t number,
                          const bool standings[STANDINGS])
{
    size_t block = number / BLOCK_SIZE;
    if (block >= changes->block_count)
        changes->blocks = must_realloc(changes->blocks, (block + 1) * sizeof(void *));
    while (changes->block_count <= block)
        changes->blocks[changes->block_count++] = NULL;
    if (!changes->blocks[block]) {
        const char *stored = read_block(txn, (uint32_t)block);
        changes->blocks[block] = must_calloc((size_t)STANDINGS * WORDS, sizeof(uint64_t));
        if (stored)
            memcpy(changes->blocks[block], stored, (size_t)STANDINGS * MAP_BYTES);
    }
    for (size_t i = 0; i < STANDINGS; i++) {
        struct bitset map = {changes->blocks[block] + i * WORDS, WORDS};
        if (standings[i])
            bitset_add(map, number % BLOCK_SIZE);
        else
            bitset_remove(map, number % BLOCK_SIZE);
    }
}

void current_advance(struct current_changes *changes, struct txn *txn,
                     const struct version *version)
{
    if (version->previous)
        set_standings(changes, txn, version->previous, (bool[STANDINGS]){false});
    set_standings(changes, txn, version->number,
                  (bool[STANDINGS]){true, !version_is(version, VERSION_DELETED),
                                    version_is_listed(version), version_is_public(version)});
}

void current_write(struct current_changes *changes, struct txn *txn)
{
    for (size_t block = 0; block < changes->block_count; block++) {
        struct number_key key;
        if (changes->blocks[block])
            table_put(txn, TABLE_CURRENT, number_key(&key, (uint32_t)block),
                      (struct span){(char *)changes->blocks[block], (size_t)STANDINGS * MAP_BYTES});
        free(changes->blocks[block]);
    }
    free(changes->blocks);
    *changes = (struct current_changes){0};
}
