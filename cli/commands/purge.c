#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "cli/commands.h"

static enum status run(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = curation_purge(call->home, &actor, call->words.items[0], result, err);
    if (status == STATUS_OK && call->wants_json)
        print_json(result);
    else if (status == STATUS_OK)
        print_line("Versions erased: %lld. `garner compact --shrink` clears their bytes from the "
                   "file.",
                   (long long)json_integer(result, "erased"));
    return status;
}

const struct command purge_command = {
    .name = "purge",
    .usage = "ID",
    .summary = "erase a deleted record's content and history, for good",
    .example = "purge oai:garner.localhost:local/LR0771600002",
    .fewest_words = 1,
    .most_words = 1,
    .options = (const struct option_row[]){{0}},
    .run = run,
};
