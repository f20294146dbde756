/* From a fragment to what the store keeps of it. Harvests, imports, edits and reindexing all take
 * this step. */
#pragma once

#include "catalog/view.h"
#include "store/batch.h"

/* The rules for one source's records. */
struct intake {
    const char *source;
    const char *wish; /* as for format_register(); may be NULL */
    bool is_strict;   /* rejects what would otherwise be flagged */
    bool is_curated;
    const struct stylesheet *transform; /* NULL for none */
};

/* Compiles the source's transform, into the arena. STATUS_USAGE if that cannot be used. */
enum status intake_open(const struct home *home, const struct source_config *source,
                        struct arena *arena, struct intake *intake, struct error *err);

/* In the arena; NULL if the source has no transform. */
const char *transform_path(const struct home *home, const struct source_config *source,
                           struct arena *arena);

struct content {
    const struct format *format;
    const char *prefix;
    const char *namespace_uri; /* as it came */
    unsigned flags;
    struct span xml, tuples; /* both empty if the transform left the record out */
    struct span original;    /* as it came, if the transform changed it */
};

/* The flags that content_make() decides. */
enum { CONTENT_FLAGS = VERSION_VALID_DC | VERSION_LOCATED };

/* A zeroed struct is ready for use by one thread. */
struct workshop {
    struct tuples tuples; /* of the last content */
    struct buffer packed;
    struct arena arena;
};

/* The content lives as long as the fragment and the view, and until the workshop is next used.
 * STATUS_INVALID is a reason to reject the record. */
enum status content_make(struct workshop *workshop, struct view *view, const struct intake *intake,
                         const struct xml_fragment *fragment, struct content *content,
                         struct error *err);

/* The same from XML, which the workshop parses. */
enum status content_make_from_xml(struct workshop *workshop, struct view *view,
                                  const struct intake *intake, struct span xml,
                                  struct content *content, struct error *err);

void workshop_free(struct workshop *workshop);

/* Gives an entry its content. It is copied into the arena, or borrowed if there is none. */
void entry_fill(struct entry *entry, const struct content *content, struct arena *arena);

/* Of all that shaped a record's tuples, in the low half, and of its crosswalks, in the high one. */
uint64_t content_fingerprint(struct txn *txn, const struct metamodel *metamodel,
                             const struct format *format, const struct stylesheet *transform);

/* Adds the values of a stored record to the open vocabularies that lack them. */
void content_note_terms(struct txn *txn, const struct metamodel *metamodel,
                        const struct entry *entry);

/* Appends a batch, with its new terms. */
void content_append(struct txn *txn, const struct metamodel *metamodel, struct batch *batch);
