/* The plain-text entities that a document's own DOCTYPE declares. Private to base/xml. */
#pragma once

#include "base/arena.h"
#include "base/keyset.h"

#include <libxml/entities.h>

enum { MOST_BYTES_EXPANDED = 16 * 1024 * 1024 };

struct xml_entities {
    struct keyset names;
    xmlEntity **list;
    size_t expanded; /* bytes handed out so far */
    struct arena arena;
};

/* Ignores an entity that holds markup, is long, or refers to an ignored one. */
void entities_declare(struct xml_entities *entities, const char *name, const char *content);

/* NULL if it is unknown, or the document has used up its allowance for expansion. */
xmlEntity *entities_use(struct xml_entities *entities, const char *name);

/* libxml2 leaves references in attribute values as they are; this resolves them. */
void entities_resolve(const struct xml_entities *entities, struct span value, struct buffer *out);

void entities_free(struct xml_entities *entities);
