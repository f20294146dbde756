#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"
#include "catalog/sources/sources.h"
#include "cli/commands.h"

enum { SHOWN_BYTES = 2000 };

static void print_rejection(const struct rejection *rejection)
{
    print_line("%s  %s  %s", rejection->source,
               *rejection->original_id ? rejection->original_id : "(no id)",
               date_format(rejection->moment).text);
    print_line("  %s", rejection->reason);
    struct span rest = utf8_cut(rejection->raw, SHOWN_BYTES);
    for (struct span line; span_split(&rest, '\n', &line);)
        print_line("  | %.*s", SPAN_ARGS(line));
    if (rejection->raw.length > SHOWN_BYTES)
        print_line("  (cut here; --raw ID gives all that is kept)");
}

static enum status show(struct invocation *call, struct view *view, struct error *err)
{
    const char *source = call->words.count ? call->words.items[0] : NULL;
    const char *wanted = option_text(call, "raw");
    if (source && source_must_exist(view, source, err) != STATUS_OK)
        return STATUS_USAGE;
    struct rejection *rejections;
    size_t count = rejections_of(view->txn, source, &view->arena, &rejections);
    for (size_t i = 0; i < count; i++) {
        if (wanted && text_equal(rejections[i].original_id, wanted))
            return print_bytes(NULL, rejections[i].raw, err);
        if (!wanted && call->wants_json)
            print_json_and_delete(rejection_to_json(&rejections[i]));
        else if (!wanted)
            print_rejection(&rejections[i]);
    }
    if (!count && !wanted && !call->wants_json)
        print_notice("no record is rejected");
    return wanted ? error_set(err, STATUS_NOT_FOUND, "no rejected record has the id '%s'", wanted)
                  : STATUS_OK;
}

static enum status run(struct invocation *call, struct error *err)
{
    return invocation_read(call, show, err);
}

const struct command rejected_command = {
    .name = "rejected",
    .usage = "[SOURCE] [--raw ID]",
    .summary = "list rejected records, with the reason and their bytes",
    .example = "rejected library",
    .most_words = 1,
    .options =
        (const struct option_row[]){
            {"raw", "ID", "write the bytes of the record with this original id"}, {0}},
    .run = run,
};
