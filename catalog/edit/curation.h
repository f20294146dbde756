/* What editors do. Each call checks the actor's rights and is one transaction, all or nothing.
 * Ids are served ids. `result` is an object that gets the answer's members; it may be NULL.
 *
 * STATUS_INVALID: the document cannot be taken. STATUS_CONFLICT: someone else was first.
 * STATUS_NOT_FOUND: no such record, as far as the actor may know. STATUS_FORBIDDEN: no right. */
#pragma once

#include "base/stop.h"
#include "catalog/rights.h"

#define USUAL_CURATED_SOURCE "local"

enum { LARGEST_PUT = 64 * 1024 * 1024 };

struct put_request {
    struct span xml;       /* one document or several; empty to change properties alone */
    const char *source;    /* for new documents; NULL for the usual one, or that of `id` */
    const char *id;        /* the record to update; NULL to add */
    uint32_t if_version;   /* needed with `id` */
    const char *attach_to; /* a record that the new reviews and comments are for; may be NULL */
    const cJSON
        *properties; /* published, status, priority, remarks, resource_changed; may be NULL */
    const cJSON *if_properties; /* the texts that those replace; may be NULL */
};

/* An editor of its source may, and a reviewer if it is their own review or comment. */
bool curation_may_change(struct view *view, const struct actor *actor,
                         const struct version *version);

/* Gives "records": [{id, original_id, submitted_id, version}]. */
enum status curation_put(struct home *home, const struct actor *actor,
                         const struct put_request *request, cJSON *result, struct error *err);

/* Gives "deleted": [ids] and "blocked": [URIs]. `if_version` may be 0. */
enum status curation_delete(struct home *home, const struct actor *actor, const char *id,
                            uint32_t if_version, cJSON *result, struct error *err);

/* For source_remove(), whose caller checks the rights: deletes a source's curated documents and
 * the links to them, but blocks nothing. Adds their number to *deleted. */
enum status curation_empty_source(struct home *home, const struct actor *actor, const char *source,
                                  size_t *deleted, struct error *err);

struct link_request {
    const char *from, *relation, *to;
    bool removes;
};

/* Gives "id", "version" and "changed". */
enum status curation_link(struct home *home, const struct actor *actor,
                          const struct link_request *request, cJSON *result, struct error *err);

struct undo_request {
    const char *id, *source; /* both NULL for everything */
    uint32_t to_version;     /* 0 to go by the moment */
    int64_t to_moment;       /* that second is included */
    uint32_t if_version;     /* with `id`; may be 0 */
    const struct stop *stop;
};

/* Gives "restored", "deleted" and "out_of_reach", the count of records whose past is no longer
 * kept. Harvested records in bulk take several transactions; running it again completes it. */
enum status curation_undo(struct home *home, const struct actor *actor,
                          const struct undo_request *request, cJSON *result, struct error *err);

/* Erases a deleted record's content and history. Gives "id" and "erased", the count of versions. */
enum status curation_purge(struct home *home, const struct actor *actor, const char *id,
                           cJSON *result, struct error *err);

/* Adds a URI to the blocklist, or takes it off. */
enum status curation_block(struct home *home, const struct actor *actor, const char *uri,
                           bool is_blocked, struct error *err);
