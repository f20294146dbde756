#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "cli/commands.h"

static enum status run(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    int64_t version = 0;
    enum status status = option_number(call, "if-version", 1, &version, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = curation_delete(call->home, &actor, call->words.items[0], (uint32_t)version,
                                 result, err);
    if (status == STATUS_OK && call->wants_json)
        print_json(result);
    for (const cJSON *list = result->child; status == STATUS_OK && !call->wants_json && list;
         list = list->next) {
        for (const cJSON *item = list->child; item; item = item->next)
            print_line("%s %s", list->string, item->valuestring);
    }
    return status;
}

const struct command delete_command = {
    .name = "delete",
    .usage = "ID [--if-version N]",
    .summary = "delete a record, with its reviews and comments",
    .example = "delete oai:garner.localhost:local/LR0771600002",
    .fewest_words = 1,
    .most_words = 1,
    .options =
        (const struct option_row[]){{"if-version", "N", "only if it is still at this version"},
                                    {0}},
    .run = run,
};
