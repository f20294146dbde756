/* A compiled format definition. It never changes, and lives as long as its metamodel. */
#pragma once

#include "metamodel/field.h"
#include "metamodel/path.h"

/* A field as one format uses it. */
struct format_field {
    struct field field;
    size_t number; /* its place among the format's fields */
    bool is_required;
    bool is_distinct; /* a value that the record already has is dropped */
};

/* How a place in the record becomes a value. */
struct rule {
    const struct format_field *field;
    struct path tail; /* the attribute or text step that follows the element, if any */
    struct path *joined;
    size_t joined_count;
    const char *separator;
    const char *constant;
    const char *trimmed; /* characters taken off the end */
    const char *after;   /* only what follows this text counts */
    size_t part_start, part_length;
    const char *scheme;       /* of a class */
    struct path *scheme_path; /* of a class */
    bool is_fallback;         /* counts only if the field gets no value otherwise */
};

/* The paths of all fields as one automaton: a state is what has been matched so far. */
struct state {
    struct edge {
        const struct step *step;
        struct state *target;
        bool repeats_name; /* names what the edge before it names */
        /* For the common condition @name='value': tested without a walk. */
        const char *attribute;
        struct span value;
    } * edges;
    size_t edge_count;
    bool has_descendant_edges;
    const struct rule **rules;
    size_t rule_count;
    size_t group; /* from 1, if reaching this state opens a repeat of that group */
};

struct format {
    const char *prefix;
    const char *title;
    const char *namespace_uri; /* "" for none */
    const char *schema;        /* the URL that OAI-PMH announces */
    const char **roots;        /* none in a definition that only serves to be extended */
    size_t root_count;
    const char *file; /* where the definition came from */
    uint32_t fingerprint;
    struct format_field **fields;
    size_t field_count;
    size_t group_count;
    struct state start;
};

/* Follows the element steps of `path` from `state`, adding what is missing. With a `group`, the
 * last state is new and opens that group. */
struct state *state_follow(struct state *state, struct path path, size_t group,
                           struct arena *arena);
