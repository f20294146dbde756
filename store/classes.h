/* A vocabulary as a tree of classes, and the records in them. A record's values SCHEME:NOTATION
 * meet the tree only when it is asked, so a new tree needs no new index. The work follows the
 * records and their distinct values, not the size of the tree. */
#pragma once

#include "base/bitset.h"
#include "store/txn.h"

#define CLASS_FIELD "class"

enum { CLASS_TOP = 0 }; /* the parent of those that have none; classes count from 1 in file order */

/* Its texts are lent by the transaction. */
struct class_entry {
    uint32_t number;
    struct span notation, label; /* the label is the notation if it has no other */
    size_t parent_count;
    const char *parents;
};

static inline uint32_t class_parent(const struct class_entry *entry, size_t index)
{
    return key_to_number(
        (struct span){entry->parents + index * sizeof(uint32_t), sizeof(uint32_t)});
}

bool classification_exists(struct txn *txn, const char *name);

/* The notation comes without its scheme, in any letter case. */
bool class_find(struct txn *txn, const char *name, struct span notation, struct class_entry *entry);
bool class_get(struct txn *txn, const char *name, uint32_t number, struct class_entry *entry);

/* The first child whose number is above `after`, which is 0 at first. */
bool class_next_child(struct txn *txn, const char *name, uint32_t parent, uint32_t after,
                      struct class_entry *child);

enum class_reach { CLASS_ALONE, CLASS_AND_BENEATH };

/* Adds the versions in a class, perhaps with some that are no longer current. */
void class_collect(struct txn *txn, const char *name, uint32_t number, enum class_reach reach,
                   struct bitset numbers);

/* True if a record's value, SCHEME:NOTATION, falls within the class. */
bool class_holds(struct txn *txn, const char *name, uint32_t number, enum class_reach reach,
                 struct span value);

struct class_counts {
    struct class_count {
        uint32_t number, records;
    } * items; /* by rising number */
    size_t count;
};

/* Every class that has any of the records in or beneath it, with each record counted once. */
struct class_counts classes_count(struct txn *txn, const char *name, struct bitset records,
                                  struct arena *arena);
uint32_t class_count_of(struct class_counts counts, uint32_t number);
