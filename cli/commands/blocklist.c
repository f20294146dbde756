#include "store/blocklist.h"

#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "cli/commands.h"

static enum status print_list(struct invocation *call, struct view *view, struct error *err)
{
    (void)err;
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    json_set(json, "blocklist", blocklist_to_json(view->txn));
    if (call->wants_json)
        print_json(json);
    for (const cJSON *entry = json->child->child; entry && !call->wants_json; entry = entry->next)
        print_line("%s  %s  %s  %s", shown(entry, "uri"), shown(entry, "added"), shown(entry, "by"),
                   shown(entry, "record"));
    return STATUS_OK;
}

static enum status list(struct invocation *call, struct error *err)
{
    return invocation_read(call, print_list, err);
}

static enum status change(struct invocation *call, bool is_blocked, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = curation_block(call->home, &actor, call->words.items[0], is_blocked, err);
    if (status == STATUS_OK && call->wants_json)
        return list(call, err);
    if (status == STATUS_OK)
        print_line("%s is %s blocked.", call->words.items[0], is_blocked ? "now" : "no longer");
    return status;
}

static enum status add(struct invocation *call, struct error *err)
{
    return change(call, true, err);
}

static enum status remove_uri(struct invocation *call, struct error *err)
{
    return change(call, false, err);
}

static enum status run(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {
        {"list", 0, 0, list}, {"add", 1, 1, add}, {"remove", 1, 1, remove_uri}, {0}};
    return call->words.count ? run_action(call, actions, err) : list(call, err);
}

const struct command blocklist_command = {
    .name = "blocklist",
    .usage = "[list]\nadd URI\nremove URI",
    .summary = "show and edit the URIs that are kept out of puts, imports and harvests",
    .example = "blocklist remove https://example.org/course",
    .most_words = 2,
    .run = run,
};
