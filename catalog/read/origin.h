/* Where a record came from, as the provenance container of OAI-PMH says it. */
#pragma once

#include "catalog/view.h"

bool origin_is_known(const struct version *version);

/* Adds the chain of originDescription elements, newest outermost, without their container. */
void origin_write(struct buffer *out, const struct version *version, bool is_converted);
