/* Links between records. A curated document holds its own in its fragment. Those of a harvested
 * record, whose fragment is the partner's, are held by their targets as attachments. Both are
 * indexed, as FIELD_LINK values of a relation and a local name, and so can be followed backwards.
 */
#pragma once

#include "catalog/view.h"

/* Marks a value that stands on the link's target, and names where the link comes from. */
#define ATTACHED "~"

/* SOURCE/ID, with the id escaped: it names a record whatever the repository is called. */
char *local_name(const struct version *version, struct arena *arena);

/* The local name that a reference in a document of `source` stands for: a local name, a served id,
 * or a bare id of the same source. */
char *reference_target(const char *source, struct span reference, struct arena *arena);

/* The shortest reference to a record. */
char *reference_to(const struct version *target, const char *source, struct arena *arena);

bool version_named(struct view *view, const char *name, struct version *version);

/* The link that a child of the root makes, with its reference; NULL if it makes none. */
const struct link_type *link_at(const struct format *format, const struct xml_fragment *fragment,
                                uint32_t node, struct span *reference);

void links_add_tuples(const struct format *format, const struct xml_fragment *fragment,
                      const char *source, struct tuples *tuples);

/* Of any format, whatever the letter case; with a NULL name, the next after `after` (NULL: the
 * first). */
const struct link_type *link_type_named(const struct metamodel *metamodel, const char *name);
const struct link_type *link_type_after(const struct metamodel *metamodel,
                                        const struct link_type *after);

struct links {
    struct link {
        const struct link_type *type;
        struct version other;
    } * items;
    size_t count;
};

/* To the live records that the view may read; they live in its arena. */
struct links links_from(struct view *view, const struct version *version);
struct links links_to(struct view *view, const struct version *version);

/* Takes the links to records that the view may not read out of a record's XML. */
void links_hide(struct view *view, struct record *record);
