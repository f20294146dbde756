/* From a selected place to a value: joining, cutting and naming its scheme. */
#pragma once

#include "metamodel/format.h"
#include "metamodel/select.h"

/* Fills in the tuple's `value` and `spelled`; false if the place gives no value. */
bool rule_value(const struct rule *rule, const struct xml_fragment *fragment,
                const struct selected *selected, struct arena *arena, struct tuple *tuple);

/* Marks the nodes that the value is read from. */
void rule_cover(const struct rule *rule, const struct xml_fragment *fragment,
                const struct selected *selected, bool *coverage);
