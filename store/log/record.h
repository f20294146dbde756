/* A version with its content. A zeroed struct is ready to read into, again and again; what it
 * holds lives until the next read, and until the transaction next writes or ends. */
#pragma once

#include "metamodel/field.h"
#include "store/log/version.h"

struct record {
    struct version version;
    struct span xml;      /* empty in a tombstone */
    struct tuples tuples; /* once asked for */
    struct buffer expanded;
    enum { HAS_VERSION, HAS_XML, HAS_TUPLES } loaded;
};

/* Reads the version alone. False if there is none with this number. */
bool record_read(struct txn *txn, uint32_t number, struct record *record);

/* These read more of it, once. Damage fails the transaction, and gives nothing. */
struct span record_xml(struct txn *txn, struct record *record);
const struct tuples *record_tuples(struct txn *txn, struct record *record);

/* Adds the XML straight to `out`, which saves a copy. */
void record_add_xml(struct txn *txn, const struct record *record, struct buffer *out);

/* Adds the XML as it was before its source's transform. False if it had none. */
bool record_original(struct txn *txn, uint32_t number, struct buffer *out);

void record_free(struct record *record);
