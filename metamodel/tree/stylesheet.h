/* Compiled XSLT 1.0 with EXSLT. It can read no file or URL when it runs, and writes none. It lives
 * as long as its arena, and serves any thread. */
#pragma once

#include "base/xml/scan.h"

struct stylesheet;

enum status stylesheet_new(const struct xml_files *files, const char *name, struct arena *arena,
                           const struct stylesheet **result, struct error *err);

/* Of its text and of all that it includes. */
uint32_t stylesheet_hash(const struct stylesheet *stylesheet);

/* The result lives in the arena, and is NULL if the output has no element. */
enum status stylesheet_apply(const struct stylesheet *stylesheet, struct span xml,
                             struct arena *arena, const struct xml_fragment **result,
                             struct error *err);
