/* The sets that harvesters can ask for. */
#pragma once

#include "catalog/view.h"

struct served_set {
    const char *spec, *name;
};

struct served_sets {
    struct served_set *items;
    size_t count;
};

/* At most `most` sets, in the order of their specs, from the first that follows `after`. */
struct served_sets sets_after(struct view *view, const char *after, size_t most);
size_t sets_count(struct view *view);

/* The partner's name for it, or else the spec. It lives in the view's arena. */
const char *set_name(struct view *view, struct span spec);

/* A new set of numbers: the listed records in the range that are in a set (NULL: all). */
struct bitset set_members(struct view *view, const char *spec, struct range range);

/* STATUS_USAGE if a virtual set has a query that cannot be understood, or a source's name. */
enum status sets_check(struct view *view, struct error *err);

/* The specs for a record's header, virtual ones too, with a space between two. They live until
 * the next call. */
struct span sets_of_record(struct view *view, struct record *record);
