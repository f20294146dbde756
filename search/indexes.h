/* The names that can be searched, sorted and counted by; docs/search.md lists them. */
#pragma once

#include "search/cql/cql.h"
#include "search/scope.h"

#define CQL_SET "info:srw/cql-context-set/1/cql-v1.2"
#define DC_SET "info:srw/cql-context-set/1/dc-v1.1"
#define REC_SET "info:srw/cql-context-set/2/rec-1.1"
#define OWN_SETS "info:garner/context-set/" /* followed by the prefix */

struct index {
    enum {
        INDEX_UNKNOWN,
        INDEX_FIELD,
        INDEX_ALL_TEXT,
        INDEX_ALL_RECORDS,
        INDEX_DATESTAMP,
        INDEX_CLASS,
        INDEX_LOOKUP,
        INDEX_PROPERTY
    } kind;
    const char *name;   /* as garner spells it */
    struct field field; /* of INDEX_FIELD */
    const char *scheme; /* of INDEX_CLASS */
};

/* Whatever its letter case. An unknown one is diagnosed, with the nearest names. */
struct index index_named(struct scope *scope, struct cql_word name,
                         const struct cql_prefix *prefixes);

/* All but those that only the catalog knows, in the arena. */
size_t indexes_list(struct scope *scope, struct index **indexes);

/* A relation's or modifier's name, without a prefix that stands for CQL's own context set. */
const char *name_without_cql_prefix(const char *name, const struct cql_prefix *prefixes);
