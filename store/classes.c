#include "store/classes.h"

#include "base/memory.h"
#include "metamodel/text/fold.h"
#include "store/index/column.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"
#include "store/term_rows.h"

/* The part of a tree that has been met. Each class is read from the store once. */
struct lineage {
    struct txn *txn;
    const char *name;
    struct keyset numbers;
    struct node {
        struct class_count tally;
        uint32_t last_climb;
        bool is_loaded;
        size_t parent_count;
        struct node **parents;
    } * *nodes, **pending;
    size_t node_capacity, pending_capacity;
    uint32_t climb; /* from 1; within one, no class is reached twice */
    struct buffer key;
    struct arena arena;
};

bool classification_exists(struct txn *txn, const char *name)
{
    return table_get(txn, TABLE_VOCABULARIES, span_of(name), NULL);
}

bool class_get(struct txn *txn, const char *name, uint32_t number, struct class_entry *entry)
{
    struct buffer key = {0};
    struct unpacker in = {0};
    bool found =
        table_get(txn, TABLE_TERMS, term_row_of_number(&key, name, ROW_CLASS, number), &in.rest);
    buffer_free(&key);
    *entry = (struct class_entry){.number = number, .notation = unpack_span(&in)};
    entry->label = unpack_span(&in);
    if (!entry->label.length)
        entry->label = entry->notation;
    entry->parents = in.rest.data;
    entry->parent_count = in.rest.length / sizeof number;
    if (found && in.damaged)
        txn_damaged(txn, "class", number);
    return found && !in.damaged;
}

bool class_find(struct txn *txn, const char *name, struct span notation, struct class_entry *entry)
{
    struct buffer key = {0};
    uint32_t number = term_row_number(txn, term_row_of_text(&key, name, ROW_NOTATION, notation));
    bool found = class_get(txn, name, number, entry);
    if (found && !span_equal(entry->notation, notation)) {
        number = term_row_number(txn, term_row_of_text(&key, name, ROW_EXACT, notation));
        found = !number || class_get(txn, name, number, entry);
    }
    buffer_free(&key);
    return found;
}

bool class_next_child(struct txn *txn, const char *name, uint32_t parent, uint32_t after,
                      struct class_entry *child)
{
    struct buffer key = {0};
    struct scan scan = scan_of(txn, TABLE_TERMS, term_row_of_number(&key, name, ROW_CHILD, parent));
    pack_fixed(&key, after + 1, sizeof after);
    scan_skip_to(&scan, buffer_span(&key));
    buffer_free(&key);
    return after < UINT32_MAX && scan_next(&scan) &&
           class_get(txn, name, key_to_number(scan.row.key), child);
}

static struct node *node_of(struct lineage *lineage, uint32_t number)
{
    struct number_key key;
    size_t count = lineage->numbers.count;
    size_t at = keyset_add(&lineage->numbers, number_key(&key, number));
    if (at == count) {
        lineage->nodes =
            array_reserve(lineage->nodes, &lineage->node_capacity, count + 1, sizeof(void *));
        lineage->nodes[at] = arena_zeroed(&lineage->arena, 1, sizeof(struct node));
        lineage->nodes[at]->tally.number = number;
    }
    return lineage->nodes[at];
}

/* By a value's key as the index has it; NULL if it names no class. */
static struct node *node_of_key(struct lineage *lineage, struct span key)
{
    size_t length = strlen(lineage->name);
    if (key.length <= length || key.data[length] != ':')
        return NULL;
    term_row_start(&lineage->key, lineage->name, ROW_NOTATION);
    buffer_add_span(&lineage->key, key);
    uint32_t number = term_row_number(lineage->txn, buffer_span(&lineage->key));
    return number ? node_of(lineage, number) : NULL;
}

static void load_parents(struct lineage *lineage, struct node *node)
{
    struct class_entry entry;
    node->is_loaded = true;
    if (!class_get(lineage->txn, lineage->name, node->tally.number, &entry) || !entry.parent_count)
        return;
    node->parent_count = entry.parent_count;
    node->parents = arena_zeroed(&lineage->arena, entry.parent_count, sizeof(void *));
    for (size_t i = 0; i < entry.parent_count; i++)
        node->parents[i] = node_of(lineage, class_parent(&entry, i));
}

/* Counts the present climb in the class and all above it. */
static void climb_from(struct lineage *lineage, struct node *node)
{
    for (size_t count = 0; node; node = count ? lineage->pending[--count] : NULL) {
        if (node->last_climb == lineage->climb)
            continue;
        node->last_climb = lineage->climb;
        node->tally.records++;
        if (!node->is_loaded)
            load_parents(lineage, node);
        lineage->pending = array_reserve(lineage->pending, &lineage->pending_capacity,
                                         count + node->parent_count, sizeof(void *));
        for (size_t i = 0; i < node->parent_count; i++)
            lineage->pending[count++] = node->parents[i];
    }
}

static bool key_is_within(struct lineage *lineage, struct span key, uint32_t number,
                          enum class_reach reach)
{
    struct node *node = node_of_key(lineage, key);
    if (!node || reach == CLASS_ALONE)
        return node && node->tally.number == number;
    lineage->climb++;
    climb_from(lineage, node);
    return node_of(lineage, number)->last_climb == lineage->climb;
}

static void lineage_free(struct lineage *lineage)
{
    keyset_free(&lineage->numbers);
    free(lineage->nodes);
    free(lineage->pending);
    buffer_free(&lineage->key);
    arena_free(&lineage->arena);
}

void class_collect(struct txn *txn, const char *name, uint32_t number, enum class_reach reach,
                   struct bitset numbers)
{
    struct class_entry entry;
    struct class_entry child;
    if (!class_get(txn, name, number, &entry))
        return;
    struct lineage lineage = {.txn = txn, .name = name};
    struct buffer prefix = {0};
    term_of_value(&prefix, CLASS_FIELD, span_of(""));
    size_t key_start = prefix.length;
    /* A class that stands alone needs only the terms that start as its own does. */
    bool is_alone = reach == CLASS_ALONE || !class_next_child(txn, name, number, 0, &child);
    struct span row =
        term_row_of_text(&lineage.key, name, ROW_NOTATION, is_alone ? entry.notation : span_of(""));
    buffer_add_span(&prefix, span_from(row, name_key(name).length + 1));
    struct segments segments = segments_in(txn, whole_log, &lineage.arena);
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        terms_open(&terms, txn, &segments.items[i], buffer_span(&prefix));
        while (terms_next(&terms)) {
            if (key_is_within(&lineage, span_from(terms.term, key_start), number, reach))
                postings_collect(terms.postings, numbers);
        }
    }
    buffer_free(&prefix);
    lineage_free(&lineage);
}

bool class_holds(struct txn *txn, const char *name, uint32_t number, enum class_reach reach,
                 struct span value)
{
    struct lineage lineage = {.txn = txn, .name = name};
    struct buffer folded = {0};
    struct buffer key = {0};
    fold_text(&folded, value);
    term_add_part(&key, buffer_span(&folded));
    bool holds = key_is_within(&lineage, buffer_span(&key), number, reach);
    buffer_free(&folded);
    buffer_free(&key);
    lineage_free(&lineage);
    return holds;
}

static void count_segment(struct lineage *lineage, const struct segment *segment,
                          struct bitset records)
{
    struct column column = column_open(lineage->txn, segment, CLASS_FIELD);
    if (!column.value_count)
        return;
    struct resolved {
        struct node *node;
        bool is_known;
    } *values = must_calloc(column.value_count, sizeof *values);
    size_t end = (size_t)segment->first + segment->count;
    for (uint32_t record = segment->first; bitset_next_below(records, &record, end); record++) {
        column_seek(&column, record);
        lineage->climb++;
        for (uint32_t at; column_next(&column, &at);) {
            if (!values[at].is_known)
                values[at] =
                    (struct resolved){node_of_key(lineage, column_value(&column, at).key), true};
            climb_from(lineage, values[at].node);
        }
    }
    free(values);
}

static int compare_counts(const void *a, const void *b)
{
    uint32_t first = ((const struct class_count *)a)->number;
    uint32_t second = ((const struct class_count *)b)->number;
    return (first > second) - (first < second);
}

struct class_counts classes_count(struct txn *txn, const char *name, struct bitset records,
                                  struct arena *arena)
{
    struct lineage lineage = {.txn = txn, .name = name};
    struct segments segments = segments_in(txn, whole_log, &lineage.arena);
    for (size_t i = 0; i < segments.count; i++)
        count_segment(&lineage, &segments.items[i], records);
    struct class_counts counts = {.count = lineage.numbers.count};
    counts.items = arena_zeroed(arena, counts.count + 1, sizeof *counts.items);
    for (size_t i = 0; i < counts.count; i++)
        counts.items[i] = lineage.nodes[i]->tally;
    qsort(counts.items, counts.count, sizeof *counts.items, compare_counts);
    lineage_free(&lineage);
    return counts;
}

uint32_t class_count_of(struct class_counts counts, uint32_t number)
{
    struct class_count wanted = {.number = number};
    const struct class_count *found =
        bsearch(&wanted, counts.items, counts.count, sizeof wanted, compare_counts);
    return found ? found->records : 0;
}
