/* What one run of a harvest or an import did. */
#pragma once

#include "base/fault.h"
#include "base/text/names.h"

struct tally {
    size_t added, updated, unchanged, deleted, repaired, rejected;
    size_t skipped; /* left out on purpose */
};

void tally_add(struct tally *tally, const struct tally *more);

struct summary {
    char source[LONGEST_NAME + 1];
    const char *kind; /* "increment", "full", "trial", "record" or "import" */
    int64_t started, ended;
    enum status status;
    struct error err; /* unless the status is STATUS_OK */
    struct tally tally;
    size_t withheld; /* deletions */
    struct faults faults;
    bool is_recorded; /* among the runs of its source */
};

struct summary summary_begin(const char *source, const char *kind);

/* "complete", "interrupted" or "failed". */
const char *summary_outcome(const struct summary *summary);

/* Both for the caller to cJSON_Delete(). A run also has its kind, its times and its faults. */
cJSON *summary_to_json(const struct summary *summary);
cJSON *summary_to_run(const struct summary *summary);

/* Adds the outcome and the counts in words. */
void summary_describe(const struct summary *summary, struct buffer *out);
