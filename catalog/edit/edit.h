/* One editor's change to any number of records, in one transaction. Each record gets at most one
 * new version. Failures stick to the transaction. Private to catalog/edit/. */
#pragma once

#include "catalog/edit/curation.h"
#include "catalog/links.h"
#include "catalog/write/content.h"

struct edit {
    struct view view; /* sees everything; the actor's rights are checked apart from it */
    const struct actor *actor;
    struct batch batch;
    struct keyset names; /* local names, in the order of the batch */
    struct workshop workshop;
};

struct edit edit_begin(struct home *home, const struct actor *actor);

/* Takes out the links that now lead to deleted documents, and commits. */
enum status edit_commit(struct edit *edit, struct error *err);

static inline bool edit_goes_on(const struct edit *edit)
{
    return txn_status(edit->view.txn, NULL) == STATUS_OK;
}

/* A record as it is stored. These fail the edit, and give false. */
bool edit_find(struct edit *edit, const char *id, uint32_t if_version, struct version *version);
bool edit_find_live(struct edit *edit, const char *id, uint32_t if_version,
                    struct version *version);
bool edit_needs(struct edit *edit, enum role role, const char *source);

/* Fails the edit unless curation_may_change(). */
bool edit_may_change(struct edit *edit, const struct version *version);

/* The relation that makes documents with this root reviews or comments; NULL if there is none. */
const struct link_type *annotation_type_for(const struct format *format, const char *root);

/* A record as this edit has left it so far. */
bool edit_current(struct edit *edit, const char *name, struct version *version);
const struct xml_fragment *edit_fragment(struct edit *edit, const struct version *stored);

/* Adds an entry, or replaces the one of the same record. The result is good until the next call. */
struct entry *edit_add(struct edit *edit, struct entry entry, const char *reason);

/* The next version of a live record, at first with the content that it has. */
struct entry *edit_revise(struct edit *edit, const struct version *stored, const char *reason);

/* Gives an entry this XML, as a record of its kind. */
void edit_set_xml(struct edit *edit, struct entry *entry, struct span xml);

/* Gives an entry the content of a stored version. */
void edit_set_content(struct edit *edit, struct entry *entry, const struct version *stored);

/* Both return whether they changed anything. */
bool edit_add_link(struct edit *edit, const struct version *from, const struct link_type *type,
                   const struct version *to);
bool edit_remove_link(struct edit *edit, const struct version *from, const struct link_type *type,
                      const struct version *to);

/* Deletes a record with what that cascades to, and blocks its URIs. `result` may be NULL. */
void edit_delete(struct edit *edit, const struct version *stored, cJSON *result);
void edit_cascade(struct edit *edit, const struct version *stored, cJSON *result);
void edit_block_uris(struct edit *edit, const struct version *stored, cJSON *result);

/* The relation of this name, if the record can have it; else it fails the edit. */
const struct link_type *edit_link_type(struct edit *edit, const struct version *from,
                                       const char *relation);

/* Why such a link cannot lead to this record, or NULL. */
const char *edit_link_objection(struct edit *edit, const struct link_type *type,
                                const struct version *to);

/* Fails the edit if a document that has gained a link no longer fits its schema. */
void edit_validate(struct edit *edit, const struct version *version);
