
#include "base/memory.h"
#include "cli/commands.h"

static enum status run(struct invocation *call, struct error *err)
{
    const char *identifier = call->words.items[0];
    enum status status = home_confirm_identifier(call->home_path, identifier, err);

    if (status == STATUS_OK && call->wants_json) {
        cJSON *json = must_have(cJSON_CreateObject());
        json_set_text(json, "identifier", identifier);
        print_json_and_delete(json);
    } else if (status == STATUS_OK) {
        print_line("Ids now start with oai:%s:. Tell downstream harvesters to start afresh.",
                   identifier);
    }
    return status;
}

const struct command rename_command = {
    .name = "rename",
    .usage = "IDENTIFIER",
    .summary = "change the repository identifier, and with it every record's id",
    .example = "rename gateway.example.org",
    .fewest_words = 1,
    .most_words = 1,
    .run = run,
};
