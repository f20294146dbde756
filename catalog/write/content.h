/* From a fragment to what the store keeps of it. Harvests, imports, edits and reindexing all take
 * this step. A zeroed struct is a workshop ready for use by one thread. */
#pragma once

#include "catalog/view.h"

struct content {
    const char *prefix;
    const char *namespace_uri;
    unsigned flags;
    struct span xml, tuples;
};

/* The flags that content_make() decides. */
enum { CONTENT_FLAGS = VERSION_VALID_DC | VERSION_LOCATED };

struct workshop {
    struct tuples tuples; /* of the last content */
    struct buffer packed;
};

/* The content lives as long as the fragment and the view, and until the workshop is next used.
 * STATUS_INVALID is a reason to reject the record. `wish` is as for format_register(). */
enum status content_make(struct workshop *workshop, struct view *view,
                         const struct xml_fragment *fragment, const char *wish,
                         struct content *content, struct error *err);

void workshop_free(struct workshop *workshop);
