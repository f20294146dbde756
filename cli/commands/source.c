#include "base/file.h"
#include "base/memory.h"
#include "catalog/sources/source_list.h"
#include "catalog/sources/sources.h"
#include "catalog/upkeep/reindex.h"
#include "cli/commands.h"
#include "net/url.h"

enum { LARGEST_LIST = 4 * 1024 * 1024, RUNS_SHOWN = 10 };

static enum status print_list(struct invocation *call, struct view *view, struct error *err)
{
    (void)err;
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    const cJSON *sources = all_sources(call, view);
    json_set(json, "sources", cJSON_Duplicate(sources, true));
    if (call->wants_json)
        print_json(json);
    else if (!sources->child)
        print_notice("there is no source yet; add one with `garner source add NAME URL`");
    for (const cJSON *source = sources->child; source && !call->wants_json; source = source->next)
        print_line("%-20s %9lld  %s", json_text(source, "name"),
                   (long long)json_integer(source, "records"), shown(source, "url"));
    return STATUS_OK;
}

static void print_details(const cJSON *source)
{
    cJSON *alone = must_have(cJSON_CreateArray());
    cJSON_AddItemToArray(alone, cJSON_Duplicate(source, true));
    print_sources(alone);
    cJSON_Delete(alone);
    struct buffer value = {0};
    for (const cJSON *setting = json_member(source, "settings")->child; setting;
         setting = setting->next) {
        value.length = 0;
        json_write(&value, setting);
        print_line("  %-12s %s", setting->string, buffer_text(&value));
    }
    buffer_free(&value);
    for (const cJSON *run = json_member(source, "runs")->child; run; run = run->next) {
        print_line("  %s  %-9s  %-11s  %lld added, %lld updated, %lld deleted, %lld rejected",
                   shown(run, "ended"), shown(run, "kind"), shown(run, "status"),
                   (long long)json_integer(run, "added"), (long long)json_integer(run, "updated"),
                   (long long)json_integer(run, "deleted"),
                   (long long)json_integer(run, "rejected"));
        if (json_text(run, "error"))
            print_line("      %s", json_text(run, "error"));
    }
}

static enum status print_one(struct invocation *call, struct view *view, struct error *err)
{
    const char *name = call->words.items[0];
    if (source_must_exist(view, name, err) != STATUS_OK)
        return STATUS_USAGE;
    cJSON *source = json_keep(source_to_json(view, name, true), &call->arena);
    json_set(source, "runs",
             runs_of(view->txn, name, call->wants_json ? MOST_RUNS_KEPT : RUNS_SHOWN));
    if (call->wants_json)
        print_json(source);
    else
        print_details(source);
    return STATUS_OK;
}

static enum status list(struct invocation *call, struct error *err)
{
    return invocation_read(call, print_list, err);
}

static enum status show(struct invocation *call, struct error *err)
{
    return invocation_read(call, print_one, err);
}

struct addition {
    struct invocation *call;
    struct source_list list;
};

static enum status add_all(void *context, cJSON *json, struct error *err)
{
    struct addition *addition = context;
    return source_list_add_to(&addition->list, addition->call->source_settings, json, err);
}

static enum status read_list(const char *path, struct source_list *list, struct error *err)
{
    struct buffer bytes = {0};
    enum status status =
        file_read(text_equal(path, "-") ? "/dev/stdin" : path, LARGEST_LIST, &bytes, err);
    if (status == STATUS_OK && source_list_parse(list, buffer_span(&bytes), err) != STATUS_OK)
        status = error_set(err, STATUS_USAGE, "%s: %s", path, err->message);
    buffer_free(&bytes);
    return status;
}

static enum status name_one(struct invocation *call, struct source_list *list, struct error *err)
{
    const char *name = option_text(call, "name");
    const char *url = json_text(call->source_settings, "url");
    for (size_t i = 0; i < call->words.count; i++) {
        const char **part = strstr(call->words.items[i], "://") ? &url : &name;
        if (*part)
            return error_set(err, STATUS_USAGE,
                             "give one name and one URL that starts with http:// or https://, or "
                             "many with --list FILE");
        *part = call->words.items[i];
    }
    if (!name && !url)
        return error_set(err, STATUS_USAGE,
                         "give a NAME and a URL, or --list FILE; see `garner source --help`");
    source_list_append(list, name, url);
    return STATUS_OK;
}

static enum status add(struct invocation *call, struct error *err)
{
    struct addition addition = {call, {.arena = &call->arena}};
    const char *path = option_text(call, "list");
    if (path && (call->words.count || option_text(call, "name") || option_text(call, "url")))
        return error_set(err, STATUS_USAGE, "--list takes all names and URLs from its file");
    addition.list.skips_known = path != NULL;
    enum status status =
        path ? read_list(path, &addition.list, err) : name_one(call, &addition.list, err);
    if (status == STATUS_OK)
        status = config_edit(call->home_path, add_all, &addition, err);
    for (size_t i = 0; status == STATUS_OK && i < addition.list.count; i++) {
        const struct listed_source *source = &addition.list.items[i];
        cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
        json_set_text(json, "name", source->name);
        json_set_text(json, "url", source->url ? url_public(source->url, &call->arena) : NULL);
        json_set_bool(json, "added", !source->was_known);
        if (call->wants_json)
            print_json(json);
        else
            print_line("%s %s  %s", source->was_known ? "Already there:" : "Added", source->name,
                       shown(json, "url"));
    }
    return status;
}

static enum status set(struct invocation *call, struct error *err)
{
    if (!call->source_settings->child)
        return error_set(
            err, STATUS_USAGE,
            "say what to change, such as --every 6h; an empty value restores the default");
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(call->home);
    status =
        source_must_exist(&view, call->words.items[0], err) == STATUS_OK ? STATUS_OK : STATUS_USAGE;
    view_close(&view, NULL);
    if (status == STATUS_OK)
        status = source_save(call->home, call->words.items[0], call->source_settings, SOURCE_EITHER,
                             err);
    if (status == STATUS_OK && json_member(call->source_settings, "published")) {
        progress_begin(call);
        status = reindex(
            call->home,
            &(struct reindexing){.waits = true, .progress = &call->progress, .stop = call->stop},
            err);
        progress_end();
    }
    return status == STATUS_OK ? invocation_read(call, print_one, err) : status;
}

static enum status remove_source(struct invocation *call, struct error *err)
{
    const char *name = call->words.items[0];
    struct actor actor = actor_at_the_console(&call->arena);
    size_t deleted;
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = source_remove(call->home, &actor, name, &deleted, err);
    if (status != STATUS_OK)
        return status == STATUS_NOT_FOUND ? STATUS_USAGE : status;
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    json_set_text(json, "source", name);
    json_set_count(json, "deleted", deleted);
    if (call->wants_json)
        print_json(json);
    else
        print_line("Removed %s; its %zu records are now tombstones.", name, deleted);
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {{"list", 0, 0, list},
                                            {"show", 1, 1, show},
                                            {"add", 0, 2, add},
                                            {"set", 1, 1, set},
                                            {"remove", 1, 1, remove_source},
                                            {0}};
    bool adds = text_equal(call->words.items[0], "add");
    if (!adds && (option_text(call, "name") || option_text(call, "list")))
        return error_set(err, STATUS_USAGE, "--name and --list go with `garner source add`");
    if (!adds && !text_equal(call->words.items[0], "set") && call->source_settings->child)
        return error_set(err, STATUS_USAGE,
                         "settings go with `garner source add` or `garner source set`");
    return run_action(call, actions, err);
}

const struct command source_command = {
    .name = "source",
    .usage =
        "list\nshow NAME\nadd [NAME] URL [OPTIONS]\nadd --list FILE [OPTIONS]\nset NAME OPTIONS   "
        "(an empty value restores the default)\nremove NAME        (its records become tombstones)",
    .summary = "manage sources",
    .example = "source add library https://library.example.org/oai --every 6h --full-every 7d",
    .fewest_words = 1,
    .most_words = 3,
    .options =
        (const struct option_row[]){
            {"name", "NAME", "the name for a new source (default: from its host)"},
            {"list", "FILE", "add a source for each line: a URL, and perhaps a name"},
            {0}},
    .takes_source_settings = true,
    .run = run,
};
