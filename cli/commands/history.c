#include "catalog/read/history.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "catalog/ids.h"
#include "cli/commands.h"

enum { USUAL_COUNT = 50, LONGEST_SHOWN = 200 };

static void print_values(const cJSON *change, const char *key, char sign)
{
    for (const cJSON *value = json_member(change, key)->child; value; value = value->next)
        print_line("    %c %s: %.*s", sign, json_text(change, "field"),
                   SPAN_ARGS(utf8_cut(span_of(value->valuestring), LONGEST_SHOWN)));
}

static void print_entry(const cJSON *entry, bool names_record)
{
    const char *reason = json_text(entry, "reason");
    print_line("%s  version %lld  %s by %s%s%s%s%s", json_text(entry, "time"),
               (long long)json_integer(entry, "version"), json_text(entry, "action"),
               json_text(entry, "author") ? json_text(entry, "author") : "garner",
               reason ? ": " : "", reason ? reason : "", names_record ? "  " : "",
               names_record ? json_text(entry, "id") : "");
    for (const cJSON *change = json_member(entry, "changes")->child; change;
         change = change->next) {
        print_values(change, "removed", '-');
        print_values(change, "added", '+');
        if (!json_member(change, "removed")->child && !json_member(change, "added")->child)
            print_line("    ~ %s: in another order", json_text(change, "field"));
    }
}

static enum status show(struct invocation *call, struct view *view, struct error *err)
{
    const char *id = call->words.count ? call->words.items[0] : NULL;
    int64_t limit = id ? UINT32_MAX : USUAL_COUNT;
    int64_t since = 0;
    struct record record = {0};
    if (option_number(call, "limit", 1, &limit, err) != STATUS_OK ||
        option_date(call, "since", &since, NULL, err) != STATUS_OK)
        return STATUS_USAGE;
    if (id && (option_text(call, "source") || since))
        return error_set(
            err, STATUS_USAGE,
            "--source and --since go with the history of the whole store, not with an ID");
    if (id && !record_find(view, span_of(id), &record))
        return error_set(err, STATUS_NOT_FOUND,
                         "no record has the id '%s'; `garner search` shows the ids", id);
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    json_set(json, "history",
             id ? history_of_record(view, &record.version, (size_t)limit)
                : history_of_store(view, option_text(call, "source"), since, (size_t)limit));
    if (call->wants_json)
        print_json(json);
    for (const cJSON *entry = json_member(json, "history")->child; entry && !call->wants_json;
         entry = entry->next)
        print_entry(entry, !id);
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    return invocation_read(call, show, err);
}

const struct command history_command = {
    .name = "history",
    .usage = "[ID] [OPTIONS]",
    .summary = "show who changed what and when, newest first",
    .example = "history --source local --since 2026-12-01",
    .most_words = 1,
    .options =
        (const struct option_row[]){
            {"source", "NAME", "only this source"},
            {"since", "DATE", "only changes from this date"},
            {"limit", "N", "at most this many versions (default 50, or all of one record)"},
            {0}},
    .run = run,
};
