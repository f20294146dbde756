/* Paths applied to a fragment. */
#pragma once

#include "metamodel/path.h"

/* An element's text, an attribute's value, or one run of text between tags. */
struct selected {
    uint32_t node; /* the element, or the one that holds it */
    enum step_kind kind;
    struct span text;
    struct xml_range spelled; /* empty if no single range of the XML spells the text */
};

/* Returns false to end the selection. */
typedef bool selection_visitor(void *context, const struct selected *selected);

/* Visits what the path selects from `node`. Returns false if the visitor ended it. */
bool path_select(struct path path, const struct xml_fragment *fragment, uint32_t node,
                 selection_visitor *visit, void *context);

/* The first selected text that is not blank, trimmed; empty if there is none. */
struct span path_first(struct path path, const struct xml_fragment *fragment, uint32_t node);

static inline bool step_names(const struct step *step, const char *name, const char *uri)
{
    return (!step->name || text_equal(step->name, name)) &&
           (!step->uri || text_equal(step->uri, uri));
}

/* True if `node`, which the step names, also meets its conditions. */
bool step_admits(const struct step *step, const struct xml_fragment *fragment, uint32_t node);
