/* The commands, each in its own file of cli/commands/. */
#pragma once

#include "cli/output.h"

extern const struct command backup_command;
extern const struct command blocklist_command;
extern const struct command check_command;
extern const struct command delete_command;
extern const struct command export_command;
extern const struct command format_command;
extern const struct command get_command;
extern const struct command harvest_command;
extern const struct command history_command;
extern const struct command import_command;
extern const struct command link_command;
extern const struct command probe_command;
extern const struct command put_command;
extern const struct command reindex_command;
extern const struct command rejected_command;
extern const struct command rename_command;
extern const struct command search_command;
extern const struct command serve_command;
extern const struct command source_command;
extern const struct command status_command;
extern const struct command undo_command;
extern const struct command purge_command;
extern const struct command compact_command;
extern const struct command unlink_command;
extern const struct command user_command;
extern const struct command vocab_command;

/* A table of sources as source_to_json() gives them. */
void print_sources(const cJSON *sources);
cJSON *all_sources(struct invocation *call, struct view *view);

/* Reindexes the open home, and prints the counts; with --json, as further members of `json`. */
enum status reindex_and_report(struct invocation *call, cJSON *json, struct error *err);
