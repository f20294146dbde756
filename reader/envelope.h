/* Strict, streaming reading of an OAI-PMH response. Envelope elements go by their local names. */
#pragma once

#include "base/fault.h"
#include "base/xml/scan.h"
#include "reader/incoming.h"

/* What a response says beside its records. A zeroed struct is ready to be read into. */
struct envelope {
    const char *verb;       /* the element that answers; NULL if there is none */
    const char *error_code; /* NULL if there is none */
    const char *error_text;
    int64_t response_date; /* 0 if it cannot be read */
    const char *token;     /* NULL if it is missing or empty */
    int64_t complete_size; /* 0 if unknown */
    size_t record_count;
    uint64_t digest;                    /* of the records' headers */
    int64_t oldest, newest;             /* of their datestamps; 0 if none can be read */
    const struct xml_fragment *details; /* the answer to a verb that lists no records */
    struct faults faults;
    struct arena arena;
};

/* STATUS_INVALID if it is not well-formed, or no OAI-PMH response. The root may be wrapped in
 * ENVELOPE_WRAPPER, to lend it namespace declarations. */
#define ENVELOPE_WRAPPER "garner-wrapper"
enum status envelope_read(struct span bytes, struct envelope *envelope,
                          const struct record_sink *sink, struct error *err);
enum status envelope_read_input(struct xml_input input, struct envelope *envelope,
                                const struct record_sink *sink, struct error *err);

/* Counts a record in `record_count`, `digest` and the range of datestamps. */
void envelope_count(struct envelope *envelope, const struct incoming *record);

void envelope_clear(struct envelope *envelope); /* keeps the memory */
void envelope_free(struct envelope *envelope);
