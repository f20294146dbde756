/* A status to branch on, and a reason for people. */
#pragma once

#include <stdarg.h>

#define PRINTF_LIKE(format_index, first) __attribute__((format(printf, format_index, first)))

enum status {
    STATUS_OK,
    STATUS_FAILED,      /* the machine, the store or a partner failed */
    STATUS_USAGE,       /* a wrong option, query or configuration */
    STATUS_INVALID,     /* a document or file that cannot be accepted */
    STATUS_NOT_FOUND,   /* no such record, source or file */
    STATUS_CONFLICT,    /* someone else holds it, or changed it first */
    STATUS_INTERRUPTED, /* stopped on request; running again continues */
    STATUS_FORBIDDEN,   /* the actor lacks the right */
};

/* The message is always one line of valid UTF-8, whatever bytes went into it. One that is too long
 * loses its middle. */
struct error {
    char message[1024];
};

/* Each returns `status`. The arguments may include err->message itself, to add context. */
enum status error_set(struct error *err, enum status status, const char *format, ...)
    PRINTF_LIKE(3, 4);
enum status error_set_list(struct error *err, enum status status, const char *format,
                           va_list arguments) PRINTF_LIKE(3, 0);
