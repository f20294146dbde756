/* What a visitor asks for: `q`, in plain words or CQL, narrowed by each `f`, which is INDEX:VALUE.
 */
#pragma once

#include "catalog/read/search.h"
#include "web/pages/page.h"

/* The whole of it as CQL, in the exchange's arena. */
struct span asking_to_cql(struct web_page *page);

/* The search's own arguments as a query string, without one of them (NULL: with all) and the page.
 * With a `value`, only that one is left out. */
const char *asking_without(struct web_page *page, const char *name, const char *value);

/* The name of a field as a heading. */
const char *field_label(const char *name, struct arena *arena);
