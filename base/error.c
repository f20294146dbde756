#include "base/error.h"

#include "base/text/utf8.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { END_KEPT = 300 };

/* What makes a message too long is quoted input, and the cause often follows that. */
static void restore_end(char *message, size_t size, const char *format, va_list arguments)
{
    char *whole;
    int length = vasprintf(&whole, format, arguments);
    if (length < 0)
        return;
    size_t room = END_KEPT + sizeof "...";
    snprintf(message + size - room, room, "...%s", whole + length - END_KEPT);
    free(whole);
}

enum status error_set_list(struct error *err, enum status status, const char *format,
                           va_list arguments)
{
    char message[sizeof err->message];
    va_list again;
    va_copy(again, arguments);
    if (vsnprintf(message, sizeof message, format, arguments) >= (int)sizeof message)
        restore_end(message, sizeof message, format, again);
    va_end(again);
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
