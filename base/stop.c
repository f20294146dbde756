#include "base/stop.h"

#include "base/text/date.h"

#include <math.h>
#include <time.h>

static const double longest_nap = 0.05;

bool stop_requested(const struct stop *stop)
{
    return stop && (atomic_load(&stop->is_requested) || stop_requested(stop->parent) ||
                    (stop->deadline > 0 && clock_seconds() > stop->deadline));
}

bool stop_sleep(const struct stop *stop, double seconds)
{
    double end = clock_seconds() + seconds;
    while (!stop_requested(stop)) {
        double left = end - clock_seconds();
        if (left <= 0)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = (long)(fmin(left, longest_nap) * 1e9)}, NULL);
    }
    return false;
}
