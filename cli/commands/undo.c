#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/edit/curation.h"
#include "cli/commands.h"

static enum status read_request(const struct invocation *call, struct undo_request *request,
                                struct error *err)
{
    int64_t version = 0;
    bool is_day = false;
    *request = (struct undo_request){.id = call->words.count ? call->words.items[0] : NULL,
                                     .source = option_text(call, "source"),
                                     .stop = call->stop};
    if ((request->id != NULL) + (request->source != NULL) + (option_text(call, "all") != NULL) !=
            1 ||
        !option_text(call, "to") == !option_text(call, "to-version"))
        return error_set(err, STATUS_USAGE,
                         "name one of ID, --source and --all, and one of --to and --to-version; "
                         "see `garner undo --help`");
    if (option_number(call, "to-version", 1, &version, err) != STATUS_OK ||
        option_date(call, "to", &request->to_moment, &is_day, err) != STATUS_OK)
        return STATUS_USAGE;
    request->to_version = (uint32_t)version;
    request->to_moment += is_day ? SECONDS_PER_DAY - 1 : 0;
    return STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    struct undo_request request;
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    enum status status = read_request(call, &request, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = curation_undo(call->home, &actor, &request, result, err);
    if (status != STATUS_OK)
        return status;
    if (call->wants_json)
        print_json(result);
    else
        print_line("%lld records restored, %lld deleted.",
                   (long long)json_integer(result, "restored"),
                   (long long)json_integer(result, "deleted"));
    call->is_partial = json_integer(result, "out_of_reach") > 0;
    if (call->is_partial)
        print_notice(
            "%lld records stay as they are, as their past is no longer kept; see keep_versions",
            (long long)json_integer(result, "out_of_reach"));
    return STATUS_OK;
}

const struct command undo_command = {
    .name = "undo",
    .usage = "ID | --source NAME | --all  (--to-version N | --to DATE)",
    .summary = "take records back to a version or a moment, as a new change",
    .example = "undo --source library --to 2026-12-20T18:00:00Z",
    .most_words = 1,
    .options =
        (const struct option_row[]){
            {"source", "NAME", "all records of this source; its next harvest is a full one"},
            {"all", NULL, "all records"},
            {"to-version", "N", "back to this version"},
            {"to", "DATE", "back to the end of this second or day"},
            {0}},
    .run = run,
};
