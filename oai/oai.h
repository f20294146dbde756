/* The OAI-PMH 2.0 provider: arguments in, a whole response out. Any thread may call it. */
#pragma once

#include "base/text/arguments.h"
#include "catalog/home.h"

/* A protocol error is a response like any other; a failure means that the store could not be read.
 */
enum status oai_respond(struct home *home, const char *base_url, const struct arguments *arguments,
                        struct buffer *out, struct error *err);
