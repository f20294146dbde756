#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "cli/commands.h"

static enum status run(struct invocation *call, struct error *err)
{
    const char **words = call->words.items;
    struct link_request request = {words[0], words[1], words[2], call->command == &unlink_command};
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = curation_link(call->home, &actor, &request, result, err);
    if (status == STATUS_OK && call->wants_json)
        print_json(result);
    else if (status == STATUS_OK)
        print_line("%s", request.removes                   ? "The link is removed."
                         : json_is_true(result, "changed") ? "The link is added."
                                                           : "The link was already there.");
    return status;
}

const struct command link_command = {
    .name = "link",
    .usage = "ID RELATION ID",
    .summary = "link one record to another",
    .example = "link oai:garner.localhost:local/LR0771600001 hasPart "
               "oai:garner.localhost:local/LR5213400002",
    .fewest_words = 3,
    .most_words = 3,
    .run = run,
};

const struct command unlink_command = {
    .name = "unlink",
    .usage = "ID RELATION ID",
    .summary = "remove a link",
    .example = "unlink oai:garner.localhost:local/LR0771600001 hasPart "
               "oai:garner.localhost:local/LR5213400002",
    .fewest_words = 3,
    .most_words = 3,
    .run = run,
};
