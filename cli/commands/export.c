#include "catalog/export/export.h"

#include "catalog/read/search.h"
#include "cli/commands.h"

#include <unistd.h>

static enum status read_format(const char *name, enum export_format *format, struct error *err)
{
    if (!name || text_equal(name, "jsonl"))
        *format = EXPORT_JSONL;
    else if (text_equal(name, "xml"))
        *format = EXPORT_XML;
    else if (text_equal(name, "csv"))
        *format = EXPORT_CSV;
    else
        return error_set(err, STATUS_USAGE, "--format cannot be '%s'; choose jsonl, xml or csv",
                         name);
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    struct export_request request = {
        .source = option_text(call, "source"),
        .has_deleted = option_text(call, "deleted") != NULL,
        .has_unpublished = option_text(call, "unpublished") != NULL,
        .prefix = option_text(call, "prefix"),
        .progress = &call->progress,
        .stop = call->stop,
        .write = print_bytes,
    };
    enum status status = read_format(option_text(call, "format"), &request.format, err);
    if (status == STATUS_OK)
        status = option_date(call, "since", &request.since, NULL, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    if (!isatty(STDOUT_FILENO))
        progress_begin(call);
    struct view view = view_open(call->home);
    struct search_request wanted = {.query = span_of(option_text(call, "query")),
                                    .has_no_time_limit = true,
                                    .stop = call->stop};
    struct search_result found;
    view.audience.is_staff = request.has_unpublished;
    if (option_text(call, "query")) {
        status = search(&view, &wanted, &found, err);
        request.chosen = &found.numbers;
    }
    if (status == STATUS_OK)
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
            {"format", "jsonl|xml|csv", "the form of the output (default jsonl)"},
            {"source", "NAME", "only this source"},
            {"query", "CQL", "only live records that match"},
            {"since", "DATE", "only records whose datestamp is this or later"},
            {"deleted", NULL, "tombstones too"},
            {"prefix", "P", "records in this format, through a crosswalk if need be"},
            {"unpublished", NULL, "records that the public cannot see too"},
            {0}},
    .run = run,
};
