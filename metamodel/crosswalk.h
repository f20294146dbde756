/* A record in another format, by XSLT. */
#pragma once

#include "metamodel/format.h"

/* Adds nothing, and is STATUS_INVALID, if the stylesheet fails or gives no record of the format
 * that it should: the right root, and valid as far as garner can tell. */
enum status crosswalk_apply(const struct crosswalk *crosswalk, struct span xml, struct buffer *out,
                            struct error *err);
