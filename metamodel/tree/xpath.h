/* Computed fields: XPath 1.0, with the string, math, set and date functions of EXSLT. */
#pragma once

#include "base/text/json.h"
#include "metamodel/select.h"

struct xpath {
    const char *expression;
    const cJSON *namespaces; /* of prefixes; may be NULL */
};

struct tree;

enum status xpath_check(struct xpath xpath, struct error *err);

/* Visits the text of each node that it selects from an element, or its one value. An expression
 * that fails gives nothing. */
void xpath_select(struct xpath xpath, const struct tree *tree, uint32_t node,
                  selection_visitor *visit, void *context);
