/* A searchRetrieve response of SRU 1.1, 1.2 or 2.0. */
#pragma once

#include "metamodel/metamodel.h"

struct sru_record {
    const char *id; /* as the host or the record gives it; "" if neither does */
    const struct format *format;
    const struct xml_fragment *fragment;
};

struct sru_response {
    size_t total;
    size_t first_position; /* 0 if the host does not say */
    size_t position_count; /* the records, and what stood in the place of one */
    struct sru_record *records;
    size_t count;
    const char *warning; /* a diagnostic that left the rest usable; NULL for none */
};

/* The response lives in the arena. STATUS_INVALID for a refusal, and for any other document. */
enum status sru_read(struct span bytes, const struct metamodel *metamodel, struct arena *arena,
                     struct sru_response *response, struct error *err);
