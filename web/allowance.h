/* Bounds the memory that clients can tie up together by sending or reading slowly. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

struct allowance {
    atomic_size_t held;
};

/* Changes what one holder has, `*share`, to `size` bytes. False, and the share is then 0, if all
 * together would have over `most`. A small share, or the only one, is always granted. */
bool allowance_hold(struct allowance *allowance, size_t *share, size_t size, size_t most);
void allowance_release(struct allowance *allowance, size_t *share);
