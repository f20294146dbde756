#include "catalog/upkeep/backup.h"

#include "base/memory.h"
#include "cli/commands.h"

static enum status run(struct invocation *call, struct error *err)
{
    const char *folder = call->words.items[0];
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status == STATUS_OK)
        status = backup(call->home, folder, call->stop, err);
    if (status != STATUS_OK)
        return status;
    if (!call->wants_json) {
        print_line("The backup in %s is complete. It is a home: try it with --home.", folder);
        return STATUS_OK;
    }
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "backup", folder);
    print_json_and_delete(json);
    return STATUS_OK;
}

const struct command backup_command = {
    .name = "backup",
    .usage = "DIR",
    .summary = "copy the whole home, even while it is in use",
    .example = "backup /var/backups/garner/monday",
    .fewest_words = 1,
    .most_words = 1,
    .may_define_indexes = true, /* a home with a broken virtual set is still worth saving */
    .run = run,
};
