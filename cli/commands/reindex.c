#include "catalog/upkeep/reindex.h"

#include "base/memory.h"
#include "cli/commands.h"

enum status reindex_and_report(struct invocation *call, cJSON *json, struct error *err)
{
    struct reindexing job = {.takes_all = option_text(call, "all") != NULL,
                             .waits = true,
                             .progress = &call->progress,
                             .stop = call->stop};
    progress_begin(call);
    enum status status = reindex(call->home, &job, err);
    progress_end();
    json_set_count(json, "shredded", job.shredded);
    json_set_count(json, "changed", job.changed);
    if (call->wants_json)
        print_json(json);
    else
        print_line("%zu records shredded again, %zu with a new datestamp.", job.shredded,
                   job.changed);
    return status;
}

static enum status run(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    return status == STATUS_OK
               ? reindex_and_report(call, json_keep(must_have(cJSON_CreateObject()), &call->arena),
                                    err)
               : status;
}

const struct command reindex_command = {
    .name = "reindex",
    .usage = "[--all]",
    .summary = "shred records again whose definition, vocabulary or transform has changed",
    .example = "reindex",
    .options =
        (const struct option_row[]){{"all", NULL, "every record, and rebuild the whole index"},
                                    {0}},
    .run = run,
};
