/* Events, one line each. The library only reports them; the program decides where they go. */
#pragma once

#include "base/error.h"

enum log_level { LOG_INFO, LOG_WARNING, LOG_ERROR };

struct log_entry {
    enum log_level level;
    const char *event;   /* a fixed name, such as "retry" */
    const char *source;  /* the source it concerns, or NULL */
    const char *message; /* one line of printable UTF-8 */
};

/* Set once, before any thread starts. The sink may be called from several threads at once.
 * Without a sink, events are dropped. */
void log_set_sink(void (*sink)(const struct log_entry *entry));

void log_event(enum log_level level, const char *event, const char *source, const char *format, ...)
    PRINTF_LIKE(4, 5);
