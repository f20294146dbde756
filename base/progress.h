/* How far a long job has come. One thread may show it while others work. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

struct progress {
    _Atomic int64_t records;
    _Atomic int64_t done, total; /* in any unit; `total` is 0 while unknown */
};
