/* Who may see which records. A view sees what the public does until it is told otherwise. */
#pragma once

#include "catalog/view.h"

/* Whether its content may be read; never true for a tombstone. */
bool view_may_read(const struct view *view, const struct version *version);

/* Whether it is shown at all, if only as deleted. */
bool view_may_know(const struct view *view, const struct version *version);

/* Whether a source's unpublished records, and who edited them, are open to it. */
bool view_is_inside(const struct view *view, const char *source);

/* A new set: the newest versions in the range that it may read. */
struct bitset view_readable(struct view *view, struct range range);
