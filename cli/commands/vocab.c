#include "base/text/names.h"
#include "catalog/vocabulary.h"
#include "cli/commands.h"

#include <inttypes.h>

static void print_vocabulary(const cJSON *json)
{
    print_line("%s: %" PRId64 " terms, depth %" PRId64, shown(json, "name"),
               json_integer(json, "terms"), json_integer(json, "depth"));
}

static void print_class(const char *indent, const cJSON *json)
{
    const char *notation = shown(json, "notation");
    const char *label = shown(json, "label");
    bool has_label = !text_equal(notation, label);
    print_line("%s%s%s%s (%" PRId64 ")", indent, notation, has_label ? "  " : "",
               has_label ? label : "", json_integer(json, "records"));
}

static void print_tree(const cJSON *json)
{
    const cJSON *each;
    print_vocabulary(json);
    cJSON_ArrayForEach(each, json_member(json, "parents")) print_class("within ", each);
    if (json_member(json, "notation"))
        print_class("", json);
    cJSON_ArrayForEach(each, json_member(json, "children")) print_class("  ", each);
}

static void print_list(const cJSON *list)
{
    const cJSON *each;
    cJSON_ArrayForEach(each, list) print_vocabulary(each);
    if (!list->child)
        print_notice("there is no vocabulary; add one with `garner vocab import`");
}

static enum status answer(struct invocation *call, cJSON *json, void (*print)(const cJSON *))
{
    (call->wants_json ? print_json : print)(json_keep(json, &call->arena));
    return STATUS_OK;
}

static enum status print_imported(struct invocation *call, struct view *view, struct error *err)
{
    (void)err;
    return answer(call, vocabulary_to_json(view, option_text(call, "name")), print_vocabulary);
}

static enum status import_file(struct invocation *call, const char *name, struct error *err)
{
    struct stream stream = {0};
    enum status status =
        stream_open(&stream, call->words.items[0], &call->progress, call->stop, err);
    stream.encoding = option_text(call, "encoding");
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK) {
        progress_begin(call);
        status = vocabulary_import(call->home, name, &stream, err);
        progress_end();
    }
    stream_close(&stream);
    return status;
}

static enum status import(struct invocation *call, struct error *err)
{
    const char *name = option_text(call, "name");
    if (!name || !is_plain_name(span_of(name)))
        return error_set(err, STATUS_USAGE,
                         "--name NAME must name the vocabulary; a name is " NAME_RULE);
    enum status status = import_file(call, name, err);
    if (status != STATUS_OK)
        return error_set(err, status, "%s: %s", call->words.items[0], err->message);
    return invocation_read(call, print_imported, err);
}

static enum status list_in(struct invocation *call, struct view *view, struct error *err)
{
    (void)err;
    return answer(call, vocabularies_to_json(view), print_list);
}

static enum status list(struct invocation *call, struct error *err)
{
    return invocation_read(call, list_in, err);
}

static enum status show_in(struct invocation *call, struct view *view, struct error *err)
{
    cJSON *json;
    const char *notation = call->words.count > 1 ? call->words.items[1] : NULL;
    enum status status = vocabulary_show(view, call->words.items[0], notation, &json, err);
    return status == STATUS_OK ? answer(call, json, print_tree) : status;
}

static enum status show(struct invocation *call, struct error *err)
{
    return invocation_read(call, show_in, err);
}

static void print_removed(const cJSON *json)
{
    print_line("removed the vocabulary %s", shown(json, "removed"));
}

static enum status remove_named(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = vocabulary_delete(call->home, call->words.items[0], err);
    if (status != STATUS_OK)
        return status;
    cJSON *json = cJSON_CreateObject();
    json_set_text(json, "removed", call->words.items[0]);
    return answer(call, json, print_removed);
}

static enum status run(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {{"import", 1, 1, import},
                                            {"list", 0, 0, list},
                                            {"show", 1, 2, show},
                                            {"remove", 1, 1, remove_named},
                                            {0}};
    return run_action(call, actions, err);
}

const struct command vocab_command = {
    .name = "vocab",
    .usage = "import FILE --name NAME [--encoding NAME]\nlist\nshow NAME [NOTATION]\nremove NAME",
    .summary = "import and browse vocabularies and classifications",
    .example = "vocab import ddc.xml --name ddc",
    .fewest_words = 1,
    .most_words = 3,
    .options =
        (const struct option_row[]){
            {"name", "NAME", "the vocabulary to import into"},
            {"encoding", "NAME", "of a CSV file that is not Unicode, such as windows-1252"},
            {0}},
    .may_define_indexes = true,
    .run = run,
};
