/* A record as a reader found it, whatever it came in. */
#pragma once

#include "base/xml/fragment.h"

/* Spans that were not given are empty. */
struct incoming {
    struct span id;
    struct span datestamp; /* as OAI-PMH spells it */
    struct span *sets;
    size_t set_count;
    bool is_deleted;
    bool is_repaired;
    const struct xml_fragment *fragment; /* NULL if deleted or rejected */
    struct span provenance;              /* its originDescription, as valid XML */
    const char *rejection;               /* why it cannot be taken, or NULL */
    struct span raw;                     /* of a rejected one */
};

/* Borrows each record for the call. Another status than STATUS_OK ends the reading with it. */
struct record_sink {
    enum status (*take)(void *context, const struct incoming *record, struct error *err);
    void *context;
    struct arena *arena; /* if set, the records live as long as it does */
};
