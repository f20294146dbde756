#include "catalog/export.h"

#include "cli/commands.h"

#include <unistd.h>

static enum status run(struct invocation *call, struct error *err)
{
    struct export_request request = {
        .source = option_text(call, "source"),
        .has_deleted = option_text(call, "deleted") != NULL,
        .progress = &call->progress,
        .stop = call->stop,
        .write = print_bytes,
    };
    const char *format = option_text(call, "format");
    if (format && !text_equal(format, "jsonl"))
        return error_set(err, STATUS_USAGE, "--format cannot be '%s'; choose jsonl", format);
    enum status status = option_date(call, "since", &request.since, NULL, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    if (!isatty(STDOUT_FILENO))
        progress_begin(call);
    struct view view = view_open(call->home);
    status = export_records(&view, &request, err);
    return view_close(&view, err) == STATUS_OK ? status : STATUS_FAILED;
}

const struct command export_command = {
    .name = "export",
    .usage = "[OPTIONS]",
    .summary = "write records to standard output",
    .example = "export --source library --since 2026-12-01 --deleted > changes.jsonl",
    .options =
        (const struct option_row[]){
            {"format", "jsonl", "the form of the output (default jsonl)"},
            {"source", "NAME", "only this source"},
            {"since", "DATE", "only records whose datestamp is this or later"},
            {"deleted", NULL, "tombstones too"},
            {0}},
    .run = run,
};
