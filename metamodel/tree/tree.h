/* What XPath, XML Schema and XSLT share: a fragment as a libxml2 tree, the files that may be read,
 * and the first error. Only a definition that asks for one of the three pays for a tree. */
#pragma once

#include "base/buffer.h"
#include "base/xml/scan.h"

#include <libxml/tree.h>
#include <libxml/xmlerror.h>

/* Steps of XPath or XSLT for one record, so that a runaway expression ends. */
enum { MOST_OPERATIONS = 20 * 1000 * 1000 };

struct tree {
    xmlDoc *document;
    xmlNode **elements; /* by the fragment's node numbers */
    size_t count;
};

/* `xml` is a fragment's. The tree lives as long as the arena. */
struct tree *tree_new(struct span xml, struct arena *arena);

/* The number of the element that is, or holds, a node; 0 for a node of another document. */
uint32_t tree_number_of(const struct tree *tree, const xmlNode *node);

/* Between these two calls the thread's libxml2 and libxslt errors go to the trap, and they can
 * read the given files (NULL: none), found by the last part of a URL. */
struct trap {
    struct error first;
    bool has_error;
    const xmlNode *node; /* of the first error, if known */
    size_t length;
    xmlStructuredErrorFunc outer_handler;
    void *outer_context;
};

void trap_begin(struct trap *trap, const struct xml_files *files);
void trap_end(struct trap *trap);
void trap_catch_text(void *unused, const char *format, ...) PRINTF_LIKE(2, 3);

/* Parses one of the files. NULL on failure. Needs a trap. */
xmlDoc *tree_read_file(const struct xml_files *files, const char *name);
