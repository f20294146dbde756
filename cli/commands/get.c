#include "base/date.h"
#include "catalog/formats.h"
#include "catalog/ids.h"
#include "catalog/record_json.h"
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

static enum status show(struct invocation *call, struct view *view, struct record *record,
                        struct error *err)
{
    const char *id = call->words.items[0];
    if (!record_find(view, span_of(id), record))
        return error_set(err, STATUS_NOT_FOUND,
                         "no record has the id '%s'; `garner export` shows the ids", id);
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
        (const struct option_row[]){{"prefix", "P", "in this format"},
                                    {"original", NULL, "as it came, before its source's transform"},
                                    {0}},
    .run = run,
};
