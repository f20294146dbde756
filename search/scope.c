#include "search/scope.h"

#include "base/text/date.h"

void scope_check_time(struct scope *scope)
{
    if (stop_requested(scope->stop))
        diagnose(&scope->diagnostic, DIAGNOSTIC_CANNOT_PROCESS, 0, span_of(""),
                 "the search was stopped");
    else if (scope->deadline > 0 && clock_seconds() > scope->deadline)
        diagnose(
            &scope->diagnostic, DIAGNOSTIC_CANNOT_PROCESS, 0, span_of("time limit"),
            "the search passed the time limit of %g seconds; make it narrower, with fewer masks",
            scope->config->query_timeout);
}
