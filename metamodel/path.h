/* The subset of XPath that definitions use to point at values; docs/formats.md has the syntax. */
#pragma once

#include "base/text/json.h"
#include "base/xml/fragment.h"

enum step_kind { STEP_ELEMENT, STEP_ATTRIBUTE, STEP_TEXT };

struct step {
    enum step_kind kind;
    bool is_descendant;
    const char *name; /* NULL for any */
    const char *uri;  /* NULL for any */
    const struct condition *condition;
    struct span spelled; /* equal spellings with equal `uri` are the same step */
};

/* With no steps, a path selects the element that it starts from. */
struct path {
    struct step *steps;
    size_t count;
};

struct condition {
    enum {
        IF_EXISTS,
        IF_EQUALS,
        IF_STARTS_WITH,
        IF_CONTAINS,
        IF_FIRST,
        IF_NOT,
        IF_AND,
        IF_OR
    } kind;
    struct path path;
    struct span literal;
    const struct condition *left, *right;
};

/* `namespaces` maps prefixes to URIs. The path lives in the arena. STATUS_INVALID gives the column
 * and what was expected there. */
enum status path_parse(const char *text, const cJSON *namespaces, struct arena *arena,
                       struct path *path, struct error *err);
