/* The part of check_store() that concerns links. Each gives a problem in words, or NULL. */
#pragma once

#include "catalog/view.h"

/* For a live version whose tuples are loaded, and are those of the definition in force. */
const char *link_tuples_problem(const struct record *record, const struct format *format,
                                const struct xml_fragment *fragment);

/* For a live record's newest version. The words live in the view's arena. */
const char *link_targets_problem(struct view *view, struct record *record);
