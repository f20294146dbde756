#include "base/file.h"
#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "catalog/properties.h"
#include "cli/commands.h"

static enum status read_properties(struct invocation *call, struct put_request *request,
                                   struct error *err)
{
    cJSON *properties = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    struct texts settings = option_texts(call, "set");
    for (size_t i = 0; i < settings.count; i++) {
        const char *value = strchr(settings.items[i], '=');
        if (!value)
            return error_set(err, STATUS_USAGE, "--set takes KEY=VALUE, not '%s'",
                             settings.items[i]);
        json_set_text(properties,
                      arena_text(&call->arena, (struct span){settings.items[i],
                                                             (size_t)(value - settings.items[i])}),
                      value + 1);
    }
    request->properties = properties;
    return properties_check(properties, err) == STATUS_OK ? STATUS_OK : STATUS_USAGE;
}

static enum status read_request(struct invocation *call, struct put_request *request,
                                struct buffer *xml, struct error *err)
{
    int64_t version = 0;
    const char *path = call->words.count ? call->words.items[0] : NULL;
    *request = (struct put_request){.source = option_text(call, "source"),
                                    .id = option_text(call, "id"),
                                    .attach_to = option_text(call, "attach-to")};
    if (option_number(call, "if-version", 1, &version, err) != STATUS_OK ||
        read_properties(call, request, err) != STATUS_OK)
        return STATUS_USAGE;
    if (!request->id != !version)
        return error_set(err, STATUS_USAGE,
                         "--id and --if-version go together, so that no edit overwrites another; "
                         "`garner get ID --json` shows the version");
    if (!path && !(request->id && option_text(call, "set")))
        return error_set(err, STATUS_USAGE,
                         "name a FILE, or --id with --set; see `garner put --help`");
    enum status status =
        path ? file_read(text_equal(path, "-") ? "/dev/stdin" : path, LARGEST_PUT, xml, err)
             : STATUS_OK;
    request->if_version = (uint32_t)version;
    request->xml = buffer_span(xml);
    return status == STATUS_OK && path && !xml->length
               ? error_set(err, STATUS_INVALID, "%s is empty", path)
               : status;
}

static enum status run(struct invocation *call, struct error *err)
{
    struct put_request request;
    struct buffer xml = {0};
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    enum status status = read_request(call, &request, &xml, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK &&
        (status = curation_put(call->home, &actor, &request, result, err)) == STATUS_INVALID &&
        call->words.count)
        error_set(err, status, "%s: %s; nothing was stored", call->words.items[0], err->message);
    buffer_free(&xml);
    if (status == STATUS_OK && call->wants_json)
        print_json(result);
    for (const cJSON *record = json_array_at(result, "records")->child;
         status == STATUS_OK && !call->wants_json && record; record = record->next)
        print_line("%s  version %lld  %s", json_text(record, "id"),
                   (long long)json_integer(record, "version"),
                   json_text(record, "submitted_id") ? json_text(record, "submitted_id") : "");
    return status;
}

const struct command put_command = {
    .name = "put",
    .usage = "FILE [--source NAME] [--set KEY=VALUE]...\n[FILE] --id ID --if-version N [--set "
             "KEY=VALUE]...",
    .summary = "add or update curated documents, all or nothing",
    .example = "put course.xml --set status=draft --set published=false",
    .most_words = 1,
    .options =
        (const struct option_row[]){
            {"source", "NAME", "where new documents go (default local)"},
            {"id", "ID", "update this record"},
            {"if-version", "N", "the version that the update replaces"},
            {"set", "KEY=VALUE", "published, status, priority, remarks or resource_changed"},
            {"attach-to", "ID", "the record that the file's reviews and comments are about"},
            {0}},
    .run = run,
};
