/* URIs that no new record may have as an identifier. They are compared exactly. */
#pragma once

#include "metamodel/field.h"
#include "store/txn.h"

/* `record` names the deletion that set it, or is NULL. A URI that is there keeps its entry. */
bool blocklist_add(struct txn *txn, struct span uri, const char *author, const char *record);
bool blocklist_remove(struct txn *txn, struct span uri);

/* Takes off those that the deletion of this record set. */
void blocklist_lift(struct txn *txn, const char *record);

bool blocklist_has(struct txn *txn, struct span uri);

/* The first identifier that is blocked and not among the `tolerated` tuples (may be NULL), or NULL.

 * `field` is looked at beside `identifier`, and may be NULL. */
const struct tuple *blocklist_find(struct txn *txn, const struct tuples *tuples, const char *field,
                                   const struct tuples *tolerated);

/* An array of {uri, added, by, record}, sorted by URI, for the caller to cJSON_Delete(). */
cJSON *blocklist_to_json(struct txn *txn);
