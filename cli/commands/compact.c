#include "catalog/upkeep/compact.h"

#include "base/memory.h"
#include "cli/commands.h"

static void report(const struct invocation *call, const struct compaction *job)
{
    struct store_size size = store_size(call->home->store);
    if (!call->wants_json) {
        print_line("Old versions freed: %zu. The store uses %.1f MB of a file of %.1f MB.",
                   job->versions_freed, (double)size.used_bytes / 1e6,
                   (double)size.file_bytes / 1e6);
        return;
    }
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_count(json, "versions_freed", job->versions_freed);
    json_set_count(json, "segments_rewritten", job->segments_rewritten);
    json_set_count(json, "store_bytes", size.file_bytes);
    json_set_count(json, "store_bytes_used", size.used_bytes);
    print_json_and_delete(json);
}

static enum status run(struct invocation *call, struct error *err)
{
    struct compaction job = {.shrinks = option_text(call, "shrink") != NULL,
                             .progress = &call->progress,
                             .stop = call->stop};
    enum status status =
        invocation_open_home(call, job.shrinks ? STORE_EXCLUSIVE : STORE_WRITE, err);
    if (status != STATUS_OK)
        return status;
    progress_begin(call);
    status = compact(call->home, &job, err);
    progress_end();
    if (status == STATUS_OK)
        report(call, &job);
    return status;
}

const struct command compact_command = {
    .name = "compact",
    .usage = "[--shrink]",
    .summary = "free the space of old versions",
    .example = "compact --shrink",
    .options =
        (const struct option_row[]){
            {"shrink", NULL, "also write the file afresh; needs the home to itself"}, {0}},
    .run = run,
};
