/* Whole bodies in gzip. */
#pragma once

#include "base/buffer.h"

/* True if the bytes start as gzip or zlib data does, which XML never does. */
bool is_compressed(struct span bytes);

/* Adds the plain bytes. STATUS_INVALID if there are more than `most`; STATUS_FAILED if the data is
 * damaged or cut short. */
enum status gzip_expand(struct span bytes, size_t most, struct buffer *out);

void gzip_compress(struct span bytes, struct buffer *out);
