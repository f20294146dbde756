#include "store/log/current.h"

#include "base/memory.h"
#include "base/pack.h"

#include <xxhash.h>

/* A block holds one bitmap for each standing, in the order of the enum, then the hash of each.
 * Without it, a damaged page here would hide records and give no sign. */
enum {
    WORDS = BLOCK_SIZE / 64,
    STANDINGS = CURRENT_PUBLIC + 1,
    MAP_BYTES = WORDS * 8,
    HASH_BYTES = 8,
    BLOCK_BYTES = STANDINGS * (MAP_BYTES + HASH_BYTES)
};

static size_t hash_offset(size_t standing)
{
    return (size_t)STANDINGS * MAP_BYTES + standing * HASH_BYTES;
}

static uint64_t hash_of(const char *block, size_t standing)
{
    return XXH3_64bits(block + standing * MAP_BYTES, MAP_BYTES);
}

/* Leaves `words` as they are if the block is not stored. */
static void read_map(struct txn *txn, size_t block, size_t standing, uint64_t *words, size_t count)
{
    struct number_key key;
    struct span value;
    if (!table_get(txn, TABLE_CURRENT, number_key(&key, (uint32_t)block), &value))
        return;
    if (value.length == BLOCK_BYTES && unpack_fixed_at(value.data + hash_offset(standing),
                                                       HASH_BYTES) == hash_of(value.data, standing))
        memcpy(words, value.data + standing * MAP_BYTES, count * 8);
    else
        txn_damaged(txn, "block", (uint32_t)block);
}

struct bitset current_numbers(struct txn *txn, enum standing standing, struct range range)
{
    uint32_t end = log_end(txn);
    struct bitset numbers = bitset_new(end);
    if (range.end < end)
        end = range.end;
    for (size_t block = range.first / BLOCK_SIZE; block * BLOCK_SIZE < end; block++)
        read_map(txn, block, standing, numbers.words + block * WORDS,
                 size_min(WORDS, numbers.word_count - block * WORDS));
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
        changes->blocks[block] = must_calloc(1, BLOCK_BYTES);
        for (size_t i = 0; i < STANDINGS; i++)
            read_map(txn, block, i, changes->blocks[block] + i * WORDS, WORDS);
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
        char *bytes = (char *)changes->blocks[block];
        if (!bytes)
            continue;
        for (size_t i = 0; i < STANDINGS; i++)
            pack_fixed_at(bytes + hash_offset(i), hash_of(bytes, i), HASH_BYTES);
        struct span name = number_key(&key, (uint32_t)block);
        /* A missing block reads as one with no current number. */
        if (bitset_count((struct bitset){changes->blocks[block], WORDS}))
            table_put(txn, TABLE_CURRENT, name, (struct span){bytes, BLOCK_BYTES});
        else
            table_delete(txn, TABLE_CURRENT, name);
        free(bytes);
    }
    free(changes->blocks);
    *changes = (struct current_changes){0};
}
