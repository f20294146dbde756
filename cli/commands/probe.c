#include "harvester/probe.h"

#include "base/memory.h"
#include "cli/commands.h"

static void print_pairs(const cJSON *report, const char *key, const char *heading,
                        const char *first, const char *second)
{
    const cJSON *list = json_member(report, key);
    if (!cJSON_GetArraySize(list))
        return;
    print_line("%s", "");
    print_line("%s (%d)", heading, cJSON_GetArraySize(list));
    for (const cJSON *item = list->child; item; item = item->next)
        print_line("  %-24s %s", shown(item, first), shown(item, second));
}

static void print_report(const cJSON *report)
{
    const cJSON *identity = json_member(report, "identity");
    const cJSON *sample = json_member(report, "sample");
    print_line("%s", shown(report, "url"));
    for (const cJSON *part = identity->child; part; part = part->next)
        print_line("  %-24s %s", part->string, shown(identity, part->string));
    if (cJSON_IsNumber(json_member(report, "records")))
        print_line("  %-24s %lld", "records", (long long)json_integer(report, "records"));
    print_pairs(report, "formats", "Formats", "prefix", "namespace");
    print_pairs(report, "sets", "Sets", "spec", "name");
    if (json_text(sample, "xml")) {
        print_line("%s", "");
        print_line("Sample record %s", shown(sample, "original_id"));
        for (struct span rest = span_of(json_text(sample, "xml")), line;
             span_split(&rest, '\n', &line);)
            print_line("  %.*s", SPAN_ARGS(line));
    }
    print_pairs(report, "failures", "Requests that failed", "request", "error");
    print_pairs(report, "rejected", "Records that would be rejected", "original_id", "reason");
    print_pairs(report, "faults", "Faults", "name", "complaint");
    if (!json_member(report, "faults")->child && !json_member(report, "failures")->child &&
        !json_member(report, "rejected")->child) {
        print_line("%s", "");
        print_line("No fault was met.");
    }
}

static enum status run(struct invocation *call, struct error *err)
{
    struct config *config;
    enum status status = config_load(call->home_path, &config, err);
    if (status != STATUS_OK)
        return status;
    const char *target = call->words.items[0];
    const struct source_config *saved = config_source(config, target);
    if ((!saved || !saved->url) && !strstr(target, "://")) {
        config_release(config);
        return error_set(err, STATUS_USAGE,
                         "give a URL that starts with http:// or https://, or the name of a source "
                         "that has one; see `garner source list`");
    }
    if (!saved)
        json_set_text(call->source_settings, "url", target);
    if (!json_member(call->source_settings, "retries"))
        json_set_integer(call->source_settings, "retries", 0);
    const char *name = saved ? saved->name : "url";
    while (!saved && config_source(config, name)) /* it must borrow no saved source's secrets */
        name = arena_printf(&call->arena, "%s_", name);
    struct source_config source;
    cJSON *report = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    status = config_source_with(config, name, call->source_settings, &call->arena, &source, err);
    if (status == STATUS_OK)
        status = probe(config, &source, call->stop, report, err);
    if (call->wants_json && status != STATUS_USAGE) {
        json_set_text(report, "error", status == STATUS_OK ? NULL : err->message);
        print_json(report);
    } else if (status == STATUS_OK) {
        print_report(report);
    }
    config_release(config);
    return status;
}

const struct command probe_command = {
    .name = "probe",
    .usage = "URL | NAME [OPTIONS]",
    .summary = "show a partner's identity, formats, sets and faults; stores nothing",
    .example = "probe https://library.example.org/oai",
    .fewest_words = 1,
    .most_words = 1,
    .takes_source_settings = true,
    .run = run,
};
