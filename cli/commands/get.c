#include "base/date.h"
#include "catalog/ids.h"
#include "catalog/record_json.h"
#include "cli/commands.h"

static enum status show(struct invocation *call, struct view *view, struct record *record,
                        struct error *err)
{
    const char *id = call->words.items[0];
    if (!record_find(view, span_of(id), record))
        return error_set(err, STATUS_NOT_FOUND,
                         "no record has the id '%s'; `garner export` shows the ids", id);
    if (call->wants_json)
        print_json_and_delete(record_to_json(view, record, (struct texts){0}));
    else if (version_is(&record->version, VERSION_DELETED))
        return error_set(err, STATUS_NOT_FOUND, "%s was deleted on %s", id,
                         date_format(record->version.datestamp).text);
    else
        print_text(record_xml(view->txn, record));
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
    .usage = "ID",
    .summary = "print one record",
    .example = "get oai:garner.localhost:library/oai:example.org:17",
    .fewest_words = 1,
    .most_words = 1,
    .run = run,
};
