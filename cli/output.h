/* All that the program prints: results to standard output, the rest to standard error. */
#pragma once

#include "base/log.h"
#include "catalog/sources/summary.h"
#include "cli/command.h"

/* One line, in which foreign text can neither break the line nor steer the terminal. */
void print_line(const char *format, ...) PRINTF_LIKE(1, 2);
void print_notice(const char *format, ...) PRINTF_LIKE(1, 2); /* to standard error */

/* Foreign text of several lines; on a terminal, without control characters. */
void print_text(struct span text);

void print_json(const cJSON *json);
void print_json_and_delete(cJSON *json);

/* As the `write` of an export. */
enum status print_bytes(void *unused, struct span bytes, struct error *err);

/* A text member as it is; "-" if it is missing or null. */
const char *shown(const cJSON *object, const char *key);

/* Prints a run's result, and notes in the invocation how it went. */
void print_summary(struct invocation *call, const struct summary *summary);

/* Sends the events of this level and above to standard error. */
void log_to_standard_error(enum log_level level, bool as_json);

/* Shows the invocation's progress while it is begun, if standard error is a terminal. */
void progress_begin(struct invocation *call);
void progress_end(void);
