#include "base/log.h"

static void (*log_sink)(const struct log_entry *entry);

void log_set_sink(void (*sink)(const struct log_entry *entry))
{
    log_sink = sink;
}

void log_event(enum log_level level, const char *event, const char *source, const char *format, ...)
{
    if (!log_sink)
        return;
    struct error line;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&line, STATUS_OK, format, arguments);
    va_end(arguments);
    log_sink(&(struct log_entry){level, event, source, line.message});
}
