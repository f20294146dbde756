/* Fills the templates of web/templates/ with JSON. Whatever comes from the JSON is escaped: there
 * is no way to put markup in.
 *
 *   {{a.b}}  {{.}}        a value, looked for in the innermost section first
 *   {{a|filter}}          with `url` (percent-encoded), `number` (1,234), `records`, `day` or
 * `time`
 *   {{#a}} ... {{/a}}     once for each item of a list, or once if it is not empty, false or 0
 *   {{?a}} ... {{/a}}     once if it is so, even for a list
 *   {{^a}} ... {{/a}}     once if it is not
 *   {{>name}}             another template; {{>*a}} takes the name from a value */
#pragma once

#include "base/text/json.h"

/* `name` is without its folder and ".html". */
void template_fill(const char *name, const cJSON *values, struct buffer *out);
