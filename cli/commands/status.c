#include "base/memory.h"
#include "catalog/sources/sources.h"
#include "catalog/upkeep/reindex.h"
#include "cli/commands.h"

cJSON *all_sources(struct invocation *call, struct view *view)
{
    cJSON *sources = json_keep(must_have(cJSON_CreateArray()), &call->arena);
    struct texts names = source_names(view);
    for (size_t i = 0; i < names.count; i++)
        cJSON_AddItemToArray(sources, source_to_json(view, names.items[i], true));
    return sources;
}

static void print_remarks(const cJSON *source)
{
    const cJSON *run = json_member(source, "last_run");
    const cJSON *faults = json_member(run, "faults");
    const char *name = json_text(source, "name");
    struct buffer names = {0};
    for (const cJSON *fault = faults ? faults->child : NULL; fault; fault = fault->next)
        buffer_printf(&names, "%s%s %.0f", names.length ? ", " : "", fault->string,
                      fault->valuedouble);
    if (json_text(run, "error"))
        print_line("    %s: %s", json_text(run, "status"), json_text(run, "error"));
    if (names.length)
        print_line("    faults: %s", buffer_text(&names));
    if (json_integer(source, "rejected"))
        print_line("    %lld rejected: see `garner rejected %s`",
                   (long long)json_integer(source, "rejected"), name);
    if (json_integer(source, "awaiting_approval"))
        print_line("    %lld deletions withheld: approve with `garner harvest %s --full "
                   "--allow-mass-delete`",
                   (long long)json_integer(source, "awaiting_approval"), name);
    buffer_free(&names);
}

void print_sources(const cJSON *sources)
{
    int width = (int)strlen("SOURCE");
    for (const cJSON *source = sources->child; source; source = source->next)
        width = (int)size_max((size_t)width, strlen(json_text(source, "name")));
    print_line("%-*s  %9s  %-7s  %-20s  %s", width, "SOURCE", "RECORDS", "HEALTH", "LAST RUN",
               "NEXT RUN");
    for (const cJSON *source = sources->child; source; source = source->next) {
        print_line("%-*s  %9lld  %-7s  %-20s  %s", width, json_text(source, "name"),
                   (long long)json_integer(source, "records"), json_text(source, "health"),
                   shown(json_member(source, "last_run"), "ended"),
                   json_is_true(source, "running") ? "running now" : shown(source, "next_run"));
        print_remarks(source);
    }
}

static size_t count_of(struct txn *txn, enum standing standing)
{
    struct bitset numbers = current_numbers(txn, standing, whole_log);
    size_t count = bitset_count(numbers);
    bitset_free(&numbers);
    return count;
}

static enum status run(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    struct store_size size = store_size(call->home->store);
    struct view view = view_open(call->home);
    cJSON *sources = all_sources(call, &view);
    size_t live = count_of(view.txn, CURRENT_LIVE);
    size_t deleted = count_of(view.txn, CURRENT_ALL) - live;
    size_t backlog = reindex_backlog(&view);
    status = view_close(&view, err);
    if (status == STATUS_OK && call->wants_json) {
        cJSON *json = must_have(cJSON_CreateObject());
        json_set_text(json, "home", call->home_path);
        json_set_count(json, "records", live);
        json_set_count(json, "deleted", deleted);
        json_set_count(json, "awaiting_reindex", backlog);
        json_set_count(json, "store_bytes", size.file_bytes);
        json_set_count(json, "store_bytes_used", size.used_bytes);
        json_set(json, "sources", cJSON_Duplicate(sources, true));
        print_json_and_delete(json);
    } else if (status == STATUS_OK) {
        print_line("%s: %zu records, %zu deleted, %.1f MB on disk", call->home_path, live, deleted,
                   (double)size.file_bytes / 1e6);
        if (backlog)
            print_line("%zu records await reindexing, which a running server does by itself, or "
                       "`garner reindex`.",
                       backlog);
        if (sources->child)
            print_sources(sources);
        else
            print_line("There is no source yet. Start with `garner harvest URL --name NAME`.");
    }
    return status;
}

const struct command status_command = {
    .name = "status",
    .usage = "",
    .summary = "show the store, and each source's health and runs",
    .example = "status --json",
    .run = run,
};
