/* What a field is, and the tuples that a record gives. */
#pragma once

#include "base/xml/fragment.h"

/* The numbers of these two enums are part of the store's format. */
enum field_type { FIELD_TEXT, FIELD_KEYWORD, FIELD_DATE, FIELD_NUMBER, FIELD_URI, FIELD_CLASS };
enum field_scheme { SCHEME_NONE, SCHEME_LANGUAGE, SCHEME_IDENTIFIER };

extern const char *const field_type_names[FIELD_CLASS + 2];         /* ended by NULL */
extern const char *const field_scheme_names[SCHEME_IDENTIFIER + 2]; /* ended by NULL */

enum { LONGEST_FIELD_NAME = 64 };

/* A name has the same traits in every format. */
struct field {
    const char *name;
    enum field_type type;
    enum field_scheme scheme; /* how values are normalised for search */
    bool is_facet;
    bool is_sort_key;
};

/* Every value is kept for sorting and facets as well as for search. */
static inline bool field_has_column(const struct field *field)
{
    return field->is_facet || field->is_sort_key;
}

static inline bool field_equal(const struct field *a, const struct field *b)
{
    return a->type == b->type && a->scheme == b->scheme && a->is_facet == b->is_facet &&
           a->is_sort_key == b->is_sort_key && text_equal(a->name, b->name);
}

struct tuple {
    struct field field;
    struct span value; /* never empty; white space collapsed */
    /* The repeats that hold it, outermost first: packed pairs of (group, position). */
    struct span group;
    /* The part of the fragment's XML that spells the value; empty if none does. */
    struct xml_range spelled;
};

/* In document order. A zeroed struct is an empty list. Values may borrow from the fragment. */
struct tuples {
    struct tuple *items;
    size_t count, capacity;
    uint64_t fingerprint; /* of the definition that gave them */
    struct arena arena;
};

void tuples_add(struct tuples *tuples, const struct tuple *tuple);

/* The first value of a field; empty if it has none. */
struct span tuples_first(const struct tuples *tuples, const char *name);

void tuples_clear(struct tuples *tuples); /* keeps the memory */
void tuples_free(struct tuples *tuples);
