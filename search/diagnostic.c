#include "search/diagnostic.h"

#include "base/text/utf8.h"

#include <stdio.h>

void diagnose(struct diagnostic *diagnostic, enum diagnostic_code code, size_t position,
              struct span details, const char *format, ...)
{
    if (diagnostic->code)
        return;
    *diagnostic = (struct diagnostic){.code = code, .position = position};
    details = utf8_cut(details, sizeof diagnostic->details - 1);
    memcpy(diagnostic->details, details.data, details.length);
    utf8_make_printable(diagnostic->details);
    if (code == DIAGNOSTIC_PARENTHESES || code == DIAGNOSTIC_QUOTES || code == DIAGNOSTIC_ANCHOR)
        snprintf(diagnostic->details, sizeof diagnostic->details, "%zu", position);
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&diagnostic->err, STATUS_USAGE, format, arguments);
    va_end(arguments);
    if (position)
        error_set(&diagnostic->err, STATUS_USAGE, "at character %zu of the query: %s", position,
                  diagnostic->err.message);
}

enum status diagnostic_status(const struct diagnostic *diagnostic, struct error *err)
{
    if (!diagnostic->code)
        return STATUS_OK;
    *err = diagnostic->err;
    return STATUS_USAGE;
}
