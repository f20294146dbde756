/* A query with its meaning settled: indexes found, terms folded, dates read. It lives in the
 * scope's arena, and is good for the scope's transaction alone. */
#pragma once

#include "metamodel/text/period.h"
#include "search/indexes.h"
#include "store/classes.h"

enum comparison {
    IS_EQUAL,
    IS_UNEQUAL,
    IS_LESS,
    IS_AT_MOST,
    IS_GREATER,
    IS_AT_LEAST,
    IS_WITHIN,
    IS_ENCLOSING
};

struct word {
    struct span text; /* folded, perhaps with masks */
    bool has_mask;
    struct word_postings *found; /* set by the last evaluation */
    size_t found_count;
};

struct criterion {
    enum {
        MATCH_ALL,
        MATCH_NUMBERS, /* those in a set that is already known */
        MATCH_PHRASE,  /* `words` in a row within one value; with no words, nothing */
        MATCH_KEY,     /* a whole value against `key`, which may have masks */
        MATCH_PERIOD,
        MATCH_NUMBER,
        MATCH_DATESTAMP,
        MATCH_CLASS,
        MATCH_AND,
        MATCH_OR,
        MATCH_NOT,
        MATCH_SAME_ELEMENT,
        MATCH_NEAR,
    } kind;
    struct field field; /* its name is NULL for all text */
    enum comparison comparison;
    struct word *words;
    size_t word_count;
    bool starts_value, ends_value;
    struct span key;
    bool has_mask;
    struct period period;
    double least, most; /* the same unless IS_WITHIN */
    const char *scheme;
    uint32_t class_number;
    enum class_reach reach;
    struct bitset numbers;
    uint32_t distance; /* in words, under `comparison` */
    bool is_ordered;
    struct criterion *left, *right;
};

struct sort_key {
    struct index index;   /* INDEX_ALL_TEXT stands for relevance */
    const char *spelling; /* of the index, as it was given */
    bool is_descending;
    enum { MISSING_LAST, MISSING_LOW, MISSING_HIGH } missing;
};

struct query {
    struct criterion *root;
    size_t unsorted_length; /* of its text, up to sortBy */
    struct sort_key sort_keys[MOST_SORT_KEYS];
    size_t sort_key_count;
};

/* These give false with a diagnostic in the scope. */
bool query_parse(struct scope *scope, struct span text, struct query *query);

/* Adds "FIELD", "FIELD:asc" or "FIELD:desc". */
bool query_add_sort_key(struct scope *scope, struct query *query, struct span text);

/* Private to search/. */
struct criterion *clause_bind(struct scope *scope, const struct cql_node *clause,
                              unsigned set_depth);
struct criterion *query_bind_set(struct scope *scope, const struct set_config *set,
                                 unsigned set_depth);
struct criterion *criterion_join(struct scope *scope, struct criterion joined);
bool comparison_named(const char *name, enum comparison *comparison);

/* True if a modifier such as /isoDate only says what a field's values are anyway. */
bool modifier_fits_type(const char *name, enum field_type type);
