/* The syntax of CQL 1.2. What a query means is settled in query.h. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "search/diagnostic.h"

enum { LONGEST_QUERY = 16384, DEEPEST_QUERY = 64, MOST_BOOLEANS = 500, MOST_SORT_KEYS = 8 };

/* A word or a quoted string, without its quotes but with its backslashes. */
struct cql_word {
    const char *text; /* NULL if it was not given */
    size_t position;
};

struct cql_modifier {
    struct cql_word name, comparison, value;
    const struct cql_modifier *next;
};

struct cql_prefix {
    const char *name; /* "" for the default */
    const char *uri;
    const struct cql_prefix *outer;
};

/* A clause, a boolean between two others, or a sort key. */
struct cql_node {
    struct cql_word index, relation, term; /* a boolean's name stands in `relation` */
    const struct cql_modifier *modifiers;
    const struct cql_prefix *prefixes; /* in force here, the innermost first */
    const struct cql_node *left, *right;
};

struct cql {
    const struct cql_node *root;
    struct span unsorted; /* the text up to sortBy */
    struct cql_node sort_keys[MOST_SORT_KEYS];
    size_t sort_key_count;
};

/* Letter case does not matter in CQL's names. */
bool cql_is(const char *name, const char *wanted);

/* The result lives in the arena. False with a diagnostic. */
bool cql_parse(struct span text, struct arena *arena, struct cql *cql,
               struct diagnostic *diagnostic);

/* Adds text as a quoted term in which no character is special. */
void cql_add_quoted(struct buffer *out, struct span text);
