/* The arguments of a request: those of its query, then those of its form. */
#pragma once

#include "web/exchange.h"

/* False, with the reply set, if they are malformed or over a limit. A file in a multipart form is
 * an argument whose value is its bytes. */
bool form_read(struct exchange *exchange);
