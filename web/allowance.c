#include "web/allowance.h"

enum { LARGEST_UNCOUNTED = 512 * 1024 };

bool allowance_hold(struct allowance *allowance, size_t *share, size_t size, size_t most)
{
    allowance_release(allowance, share);
    if (size <= LARGEST_UNCOUNTED)
        return true;
    *share = size;
    size_t others = atomic_fetch_add(&allowance->held, size);
    if (others && others + size > most)
        allowance_release(allowance, share);
    return *share > 0;
}

void allowance_release(struct allowance *allowance, size_t *share)
{
    if (*share)
        atomic_fetch_sub(&allowance->held, *share);
    *share = 0;
}
