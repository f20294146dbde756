/* The faults of partners that garner tolerates, under the names that logs, `probe`, `status` and
 * docs/harvesting.md all use. */
#pragma once

#include "base/text/json.h"

enum fault {
    FAULT_RETRY_AFTER,
    FAULT_SERVER_ERROR,
    FAULT_CONNECTION,
    FAULT_CUT_PAGE,
    FAULT_NOT_OAI,
    FAULT_ERROR_STATUS,
    FAULT_WRONG_COMPRESSION,
    FAULT_REDIRECT,
    FAULT_BROKEN_IDENTIFY,
    FAULT_SECONDS_REFUSED,
    FAULT_PADDED_TOKEN,
    FAULT_TOKEN_NEEDS_PREFIX,
    FAULT_SERVER_CURSOR,
    FAULT_REPEATED_PAGE,
    FAULT_EMPTY_PAGE,
    FAULT_TOKEN_REFUSED,
    FAULT_DEEP_LIST,
    FAULT_SHORT_LIST,
    FAULT_NO_RECORDS_FOR_TOKEN,
    FAULT_SKIPPED_RECORD,
    FAULT_SILENT_DELETION,
    FAULT_UNCONFIRMED_DELETION,
    FAULT_MASS_DELETION,
    FAULT_WRONG_ENCODING,
    FAULT_STRAY_BYTES,
    FAULT_CONTROL_CHARACTERS,
    FAULT_SURROGATES,
    FAULT_HTML_ENTITIES,
    FAULT_STRAY_OUTPUT,
    FAULT_NO_NAMESPACE,
    FAULT_UNDECLARED_PREFIX,
    FAULT_ODD_DATE,
    FAULT_BROKEN_RECORD,
    FAULT_DELETED_WITH_METADATA,
    FAULT_ILLEGAL_NAME,
    FAULT_COUNT
};

struct fault_kind {
    const char *name;
    const char *complaint; /* fit to be sent to the partner */
    unsigned bound;        /* of `unit`; 0 if there is no need for one */
    const char *unit;
};

extern const struct fault_kind fault_kinds[FAULT_COUNT];

/* How often each was met. */
struct faults {
    uint64_t counts[FAULT_COUNT];
};

void faults_add(struct faults *faults, const struct faults *more);

/* An object of name and count, for those that were met. */
cJSON *faults_to_json(const struct faults *faults);
