#include "catalog/write/import.h"

#include "cli/commands.h"

#include <unistd.h>

static void report(void *call, const struct summary *summary)
{
    progress_end();
    print_summary(call, summary);
}

/* Only an export needs no source, and only a file that is there can be one. */
static bool are_all_there(struct texts paths)
{
    for (size_t i = 0; i < paths.count; i++) {
        if (!text_equal(paths.items[i], "-") && access(paths.items[i], F_OK) != 0)
            return false;
    }
    return true;
}

static enum status run(struct invocation *call, struct error *err)
{
    struct import_request request = {
        .source = option_text(call, "source"),
        .prefix = option_text(call, "prefix"),
        .encoding = option_text(call, "encoding"),
        .paths = call->words,
        .progress = &call->progress,
        .stop = call->stop,
        .report = report,
        .context = call,
    };
    if (!request.source && !are_all_there(request.paths))
        return error_set(err, STATUS_USAGE,
                         "a file is missing; check the paths, and give --source NAME for any file "
                         "but an XML export");
    if (request.source && !is_plain_name(span_of(request.source)))
        return error_set(err, STATUS_USAGE,
                         "--source NAME must say where the records go; a name is " NAME_RULE);
    if (request.prefix &&
        (!is_metadata_prefix(span_of(request.prefix)) || strlen(request.prefix) > LONGEST_NAME))
        return error_set(err, STATUS_USAGE,
                         "--prefix must be a metadata prefix such as marcxml, not '%s'",
                         request.prefix);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status != STATUS_OK)
        return status;
    progress_begin(call);
    status = import_files(call->home, &request, err);
    progress_end();
    return status;
}

const struct command import_command = {
    .name = "import",
    .usage = "FILE... --source NAME [--prefix P] [--encoding NAME]",
    .summary = "read records from files, folders or standard input (-)",
    .example = "import saved-pages/ --source archive",
    .fewest_words = 1,
    .most_words = SIZE_MAX,
    .options =
        (const struct option_row[]){
            {"source", "NAME", "the source that the records go into; an XML export needs none"},
            {"prefix", "P", "the prefix for a format that has no definition"},
            {"encoding", "NAME", "the encoding of CSV that is not Unicode, such as windows-1252"},
            {0}},
    .run = run,
};
