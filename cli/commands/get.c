#include "base/text/date.h"
#include "catalog/formats.h"
#include "catalog/ids.h"
#include "catalog/read/bundle.h"
#include "catalog/read/history.h"
#include "catalog/read/record_json.h"
#include "cli/commands.h"

static enum status print_xml(struct invocation *call, struct view *view, struct record *record,
                             struct error *err)
{
    const char *prefix = option_text(call, "prefix");
    struct served_format format;
    struct buffer xml = {0};
    if (option_text(call, "original"))
        record_original(view->txn, record->version.number, &xml);
    else if (prefix && format_named(view, prefix, &format))
        record_render(view, record, &format, &xml);
    if (!xml.length && (!prefix || text_equal(prefix, record->version.prefix)))
        record_add_xml(view->txn, record, &xml);
    enum status status = xml.length
                             ? STATUS_OK
                             : error_set(err, STATUS_NOT_FOUND,
                                         "the record cannot be had as '%s'; its own format is %s",
                                         prefix, record->version.prefix);
    if (status == STATUS_OK && call->wants_json) {
        cJSON *json = record_to_json(view, record, (struct texts){0});
        json_set_text(json, "prefix", prefix ? prefix : record->version.prefix);
        json_set(json, "xml", json_new_text(buffer_span(&xml)));
        print_json_and_delete(json);
    } else if (status == STATUS_OK) {
        print_text(buffer_span(&xml));
    }
    buffer_free(&xml);
    return status;
}

static enum status print_bundle(struct invocation *call, struct view *view, struct record *record,
                                struct bundle_request request, struct error *err)
{
    if (option_text(call, "prefix") || option_text(call, "original"))
        return error_set(err, STATUS_USAGE,
                         "--depth and --reviews give each record in its own format; leave out "
                         "--prefix and --original");
    uint32_t *numbers;
    size_t count = bundle_gather(view, &record->version, request, &numbers);
    if (call->wants_json) {
        cJSON *json = record_to_json(view, record, (struct texts){0});
        cJSON *linked = json_array_at(json, "linked");
        for (size_t i = 1; i < count && record_read(view->txn, numbers[i], record); i++)
            cJSON_AddItemToArray(linked, record_to_json(view, record, (struct texts){0}));
        print_json_and_delete(json);
        return STATUS_OK;
    }
    struct buffer xml = {0};
    bundle_write(view, numbers, count, &xml);
    print_text(buffer_span(&xml));
    buffer_free(&xml);
    return STATUS_OK;
}

static enum status show(struct invocation *call, struct view *view, struct record *record,
                        struct error *err)
{
    const char *id = call->words.items[0];
    struct bundle_request bundle = {.has_reviews = option_text(call, "reviews") != NULL};
    int64_t version = 0;
    if (option_number(call, "depth", -1, &bundle.depth, err) != STATUS_OK ||
        option_number(call, "version", 1, &version, err) != STATUS_OK)
        return STATUS_USAGE;
    if (!record_find(view, span_of(id), record))
        return error_set(err, STATUS_NOT_FOUND,
                         "no record has the id '%s'; `garner export` shows the ids", id);
    if (version && !history_find_version(view, (uint32_t)version, record))
        return error_set(err, STATUS_NOT_FOUND,
                         "version %lld of %s is not kept; see `garner history`", (long long)version,
                         id);
    if (!version_is(&record->version, VERSION_DELETED) && (bundle.depth || bundle.has_reviews))
        return print_bundle(call, view, record, bundle, err);
    if (!version_is(&record->version, VERSION_DELETED))
        return print_xml(call, view, record, err);
    if (!call->wants_json)
        return error_set(err, STATUS_NOT_FOUND, "%s was deleted on %s", id,
                         date_format(record->version.datestamp).text);
    print_json_and_delete(record_to_json(view, record, (struct texts){0}));
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(call->home);
    struct record record = {0};
    status = show(call, &view, &record, err);
    record_free(&record);
    return view_close(&view, err) == STATUS_OK ? status : STATUS_FAILED;
}

const struct command get_command = {
    .name = "get",
    .usage = "ID [OPTIONS]",
    .summary = "print one record",
    .example = "get oai:garner.localhost:library/oai:example.org:17",
    .fewest_words = 1,
    .most_words = 1,
    .options =
        (const struct option_row[]){
            {"prefix", "P", "in this format"},
            {"depth", "N", "with the documents that it links to, this far; -1 for all"},
            {"reviews", NULL, "with its reviews and comments"},
            {"version", "N", "an earlier version"},
            {"original", NULL, "as it came, before its source's transform"},
            {0}},
    .run = run,
};
