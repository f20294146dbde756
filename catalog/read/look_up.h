/* The indexes that the catalog answers itself: rec.identifier, link.RELATION (the records that
 * have such a link to an id, or to any), backlink.RELATION, and for staff the properties. */
#pragma once

#include "catalog/view.h"
#include "search/scope.h"

/* A scope without a time limit, which lives as long as the view stays where it is. */
struct scope view_scope(struct view *view);
