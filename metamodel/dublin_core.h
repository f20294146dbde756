/* oai_dc, the one format that OAI-PMH demands of every record. */
#pragma once

#include "base/buffer.h"
#include "metamodel/field.h"

#define OAI_DC_PREFIX "oai_dc"

enum { DUBLIN_CORE_COUNT = 15 };

/* Their order is part of the store's format. */
extern const char *const dublin_core_names[DUBLIN_CORE_COUNT];

/* The name's place in dublin_core_names, from 1; 0 for any other name. */
size_t dublin_core_number(const char *name);

/* True if the fragment is valid by the oai_dc schema as it stands. */
bool dublin_core_is_valid(const struct xml_fragment *fragment);

/* Adds a valid oai_dc record made of the tuples that have Dublin Core names. */
void dublin_core_write(struct buffer *out, const struct tuples *tuples);
