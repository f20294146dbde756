#include "base/error.h"

#include "base/text/utf8.h"

#include <stdio.h>
#include <string.h>

enum status error_set_list(struct error *err, enum status status, const char *format,
                           va_list arguments)
{
    char message[sizeof err->message];
    vsnprintf(message, sizeof message, format, arguments);
    utf8_make_printable(message);
    memcpy(err->message, message, strlen(message) + 1);
    return status;
}

enum status error_set(struct error *err, enum status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error_set_list(err, status, format, arguments);
    va_end(arguments);
    return status;
}
