/* Strict, streaming XML reading that opens no file or URL. The caller steers: it enters the
 * elements of an envelope and captures those it wants whole.
 *
 * The encoding comes from the bytes and the declaration. Any error of well-formedness or
 * namespaces ends the scan with STATUS_INVALID and "line N: cause". Entities that a DOCTYPE
 * declares as plain text are expanded, within a bound; a reference to any other is an error. */
#pragma once

#include "base/xml/fragment.h"

#include <sys/types.h>

enum {
    XML_MAX_DEPTH = 250,                     /* of a fragment, and of the envelope around it */
    XML_MAX_FRAGMENT_SIZE = 64 * 1024 * 1024 /* bytes of its XML */
};

struct xml_tag {
    const char *name;   /* local */
    const char *prefix; /* NULL for none */
    const char *uri;    /* "" for none */
    unsigned depth;     /* the root's is 0 */
    uint32_t line;
    const struct xml_tag_attribute {
        const char *name, *prefix, *uri;
        struct span value;
    } * attributes;
    size_t attribute_count;
    const struct xml_binding {
        const char *prefix, *uri;
    } * bindings;
    size_t binding_count;
};

/* The value of the attribute with this local name; empty if there is none. */
struct span xml_tag_value(const struct xml_tag *tag, const char *name);

enum xml_step {
    XML_ENTER,   /* report its children, its text and its end */
    XML_SKIP,    /* report nothing within it */
    XML_CAPTURE, /* report it as one fragment */
    XML_STOP,    /* end the scan here, with STATUS_OK */
};

/* Callbacks borrow their arguments for the call. All but `start` may be NULL. One that returns
 * another status than STATUS_OK ends the scan with it. */
struct xml_visitor {
    enum xml_step (*start)(void *context, const struct xml_tag *tag);
    void (*text)(void *context, struct span text); /* in pieces */
    enum status (*end)(void *context, const char *name, unsigned depth, struct error *err);
    enum status (*fragment)(void *context, const struct xml_fragment *fragment, struct error *err);
    /* A captured element passed a limit, and is skipped. Without this callback the scan fails. */
    enum status (*refused)(void *context, const char *reason, struct error *err);
    void *context;
};

/* `read` fills `out` and returns the count, 0 at the end, or -1 with `err` set. */
struct xml_input {
    ssize_t (*read)(void *context, char *out, size_t size, struct error *err);
    void *context;
};

enum status xml_scan_input(struct xml_input input, const struct xml_visitor *visitor,
                           struct error *err);
enum status xml_scan(struct span document, const struct xml_visitor *visitor, struct error *err);

/* Captures a document's root. The result lives as long as the arena. */
enum status xml_parse(struct span document, struct arena *arena,
                      const struct xml_fragment **fragment, struct error *err);

/* Prepares libxml2 for threads and denies it every file and URL. Safe to call at any time. */
void xml_init(void);

/* The files that schemas and stylesheets may include, each known by its bare name. */
struct xml_files {
    bool (*find)(void *context, const char *name, struct span *content);
    void *context;
};

/* Lets libxml2 read these in the calling thread, until it is called again; NULL for none. */
void xml_lend_files(const struct xml_files *files);
