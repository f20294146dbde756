/* Small changes to a fragment's XML that leave all else as it is spelled. Changes must be made in
 * document order. A splice starts as {fragment}. */
#pragma once

#include "base/buffer.h"
#include "base/xml/fragment.h"

struct splice {
    const struct xml_fragment *fragment;
    struct buffer out;
    size_t copied;
};

/* The attribute has no namespace, and is added if it is missing. */
void splice_set_attribute(struct splice *splice, uint32_t node, const char *name,
                          struct span value);
void splice_remove_element(struct splice *splice, uint32_t node);

/* Adds an empty element with one attribute as the root's last child, in the root's namespace. */
void splice_append_element(struct splice *splice, const char *name, const char *attribute,
                           struct span value);

/* Ends the splice. The XML lives in the arena. */
struct span splice_finish(struct splice *splice, struct arena *arena);
