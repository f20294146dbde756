/* One element and all within it: as XML that stands alone, and as a flat outline to walk without
 * parsing again. The XML is UTF-8, starts at the root's '<', declares the namespaces that it uses,
 * and is spelled the same whatever quoting, references and CDATA sections the input had. */
#pragma once

#include "base/arena.h"

#include <stdint.h>

#define XML_NAMESPACE "http://www.w3.org/XML/1998/namespace"
#define XSI_NAMESPACE "http://www.w3.org/2001/XMLSchema-instance"
#define OAI_NAMESPACE "http://www.openarchives.org/OAI/2.0/"

struct xml_range {
    uint32_t start, end;
};

struct xml_attribute {
    const char *name; /* local */
    const char *uri;  /* "" for none */
    uint32_t value;   /* where its text starts in `values` */
    struct xml_range spelled;
};

/* Nodes are the elements in document order; the root is node 0. The children of node n are
 * n + 1, then nodes[n + 1].end, and so on, below nodes[n].end. */
struct xml_node {
    const char *name; /* local */
    const char *uri;  /* "" for none */
    uint32_t parent;
    uint32_t end;
    uint32_t line;
    struct xml_range attributes; /* in `attributes` */
    struct xml_range text;       /* in `text` */
    struct xml_range spelled;    /* in `xml`: what lies between its tags */
};

struct xml_fragment {
    struct span xml;
    const struct xml_node *nodes;
    uint32_t node_count;
    const struct xml_attribute *attributes;
    uint32_t attribute_count;
    struct span text;   /* all character data, in order */
    struct span values; /* of the attributes, each ended by NUL */
    void *names;        /* the libxml2 dictionary that holds the names */
};

/* A copy that lives as long as the arena. */
struct xml_fragment *xml_fragment_keep(const struct xml_fragment *fragment, struct arena *arena);

/* All text within a node, untrimmed. */
static inline struct span xml_text(const struct xml_fragment *fragment, uint32_t node)
{
    struct xml_range range = fragment->nodes[node].text;
    return (struct span){fragment->text.data + range.start, range.end - range.start};
}

/* The first child of `parent` with this local name (NULL: any) that follows the child `after`
 * (0: from the start). Returns 0 if there is none. */
uint32_t xml_child(const struct xml_fragment *fragment, uint32_t parent, uint32_t after,
                   const char *name);

/* The trimmed text of the first child with this local name; empty if there is none. */
struct span xml_child_text(const struct xml_fragment *fragment, uint32_t parent, const char *name);

/* The value of the attribute with this local name, or NULL. */
const char *xml_attribute_value(const struct xml_fragment *fragment, uint32_t node,
                                const char *name);
