/* The commands, each in its own file of cli/commands/. */
#pragma once

#include "cli/output.h"

extern const struct command check_command, export_command, get_command, harvest_command,
    import_command, probe_command, rejected_command, rename_command, serve_command, source_command,
    status_command, vocab_command;

/* A table of sources as source_to_json() gives them. */
void print_sources(const cJSON *sources);
cJSON *all_sources(struct invocation *call, struct view *view);
