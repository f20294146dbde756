/* A compiled format definition. It never changes, and lives as long as its metamodel. */
#pragma once

#include "metamodel/field.h"
#include "metamodel/path.h"
#include "metamodel/tree/stylesheet.h"
#include "metamodel/tree/validator.h"
#include "metamodel/tree/xpath.h"

/* A field as one format uses it. */
struct format_field {
    struct field field;
    size_t number; /* its place among the format's fields */
    bool is_required;
    bool is_distinct;       /* a value that the record already has is dropped */
    const char *vocabulary; /* NULL for none */
    bool is_closed;         /* it takes no value from outside the vocabulary */
};

/* How a place in the record becomes a value. */
struct rule {
    const struct format_field *field;
    struct path tail; /* the attribute or text step that follows the element, if any */
    struct path *joined;
    size_t joined_count;
    struct xpath xpath; /* computes the values, if it has an expression */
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

struct name_list {
    const char **items;
    size_t count;
};

/* An id made of the first value of each part, with ':' between two. It needs them all. */
struct id_rule {
    struct path *parts;
    size_t part_count;
};

struct crosswalk {
    const char *prefix;
    const struct format *target;
    const struct stylesheet *stylesheet;
};

/* An element that a column of CSV with this name becomes. */
struct table_column {
    const char *name, *prefix, *uri;
};

/* A child of the root that names another document in an attribute. */
struct link_type {
    const char *name, *attribute;
    struct name_list targets; /* the roots that it may lead to; none for any */
    bool cascades;            /* deleting the document deletes its target */
    bool is_annotation;       /* a review or the like, which harvested records can have too */
};

/* Each may be NULL. */
struct documents {
    const cJSON *types; /* for a root, the letters of its minted ids */
    const cJSON *forms; /* for a root, the checked form that writes it on a web page */
    const char *id_attribute;
    const char *wrapper;        /* the root around several documents */
    const char *blocking_field; /* its values go on the blocklist when a document is deleted */
};

struct format {
    const char *prefix;
    const char *title;
    const char *namespace_uri; /* "" for none */
    const char *schema;        /* the URL that OAI-PMH announces */
    struct name_list roots;    /* none in a definition that only serves to be extended */
    struct name_list splits;   /* the roots at which a file is split into records */
    const char *file;          /* where the definition came from */
    uint32_t fingerprint;      /* of all that shapes its tuples */
    uint32_t crosswalk_hash;
    struct format_field **fields;
    size_t field_count;
    size_t group_count;
    struct state start;
    bool has_conditions;               /* required fields, vocabularies or a validator */
    const struct validator *validator; /* NULL for none */
    struct id_rule *ids;               /* the first that gives an id counts */
    size_t id_count;
    struct crosswalk *crosswalks;
    size_t crosswalk_count;
    struct table_column *columns;
    size_t column_count;
    struct link_type *links;
    size_t link_count;
    struct documents documents;
};

bool name_list_has(struct name_list list, const char *name);
uint32_t fingerprint_mix(uint32_t fingerprint, struct span bytes);

/* The id that a record gives itself, in the arena; empty if it gives none. */
struct span format_record_id(const struct format *format, const struct xml_fragment *fragment,
                             struct arena *arena);

/* NULL if there is none, or no format. */
const struct crosswalk *format_crosswalk(const struct format *format, const char *prefix);
const struct link_type *format_link(const struct format *format, const char *name);

/* Follows the element steps of `path` from `state`, adding what is missing. With a `group`, the
 * last state is new and opens that group. */
struct state *state_follow(struct state *state, struct path path, size_t group,
                           struct arena *arena);
