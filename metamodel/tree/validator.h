/* A compiled XML Schema. It lives as long as its arena, and serves any thread. */
#pragma once

#include "base/xml/scan.h"

struct validator;

enum status validator_new(const struct xml_files *files, const char *name, struct arena *arena,
                          const struct validator **result, struct error *err);

/* STATUS_INVALID gives the first fault, with its line in the document that the fragment came from.
 */
enum status validator_check(const struct validator *validator, const struct xml_fragment *fragment,
                            struct error *err);
