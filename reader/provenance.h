/* The provenance container of OAI-PMH, always written so that its schema accepts it. */
#pragma once

#include "base/buffer.h"
#include "base/xml/fragment.h"

#define PROVENANCE_NAMESPACE OAI_NAMESPACE "provenance"

struct origin_description {
    struct span harvest_date, datestamp; /* as OAI-PMH spells them */
    struct span base_url, identifier, namespace_uri;
    bool is_altered;
};

/* Adds an unprefixed originDescription, with an `earlier` one inside it. */
void provenance_write(struct buffer *out, const struct origin_description *origin,
                      struct span earlier);

/* Adds the chain of descriptions in a partner's `provenance` element, as far as it can be read. */
void provenance_copy(struct buffer *out, const struct xml_fragment *provenance);

/* A date in any spelling that date_parse() reads, as OAI-PMH spells it; empty if unreadable. */
struct span normal_datestamp(struct span text, struct arena *arena);
