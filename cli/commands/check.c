#include "catalog/upkeep/check.h"

#include "base/memory.h"
#include "cli/commands.h"

static void report(const struct invocation *call, const struct findings *findings)
{
    if (call->wants_json) {
        cJSON *json = must_have(cJSON_CreateObject());
        json_set_bool(json, "ok", !findings->problem_count);
        json_set_count(json, "records", findings->records);
        json_set_count(json, "versions", findings->versions);
        json_set(json, "problems", cJSON_Duplicate(findings->problems, true));
        print_json_and_delete(json);
        return;
    }
    for (const cJSON *problem = findings->problems->child; problem; problem = problem->next)
        print_line("%s", problem->valuestring);
    if (!findings->problem_count)
        print_line("The store is sound: %zu records in %zu versions.", findings->records,
                   findings->versions);
}

static enum status run(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(call->home);
    struct findings findings;
    progress_begin(call);
    status = check_store(&view, &call->progress, call->stop, &findings, err);
    progress_end();
    if (status == STATUS_OK)
        report(call, &findings);
    if (status == STATUS_OK && findings.problem_count)
        status = error_set(
            err, STATUS_FAILED,
            "the store has %zu problems; unless they are in the index alone, restore a backup",
            findings.problem_count);
    cJSON_Delete(findings.problems);
    view_close(&view, NULL);
    return status;
}

const struct command check_command = {
    .name = "check",
    .usage = "",
    .summary = "verify fragments, tuples and indexes against each other",
    .example = "check",
    .run = run,
};
