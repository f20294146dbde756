#include "base/memory.h"
#include "base/pack.h"
#include "catalog/definitions.h"
#include "catalog/write/conditions.h"
#include "cli/commands.h"
#include "metamodel/crosswalk.h"
#include "metamodel/unmapped.h"
#include "reader/files/file.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <unistd.h>

enum { MOST_SAMPLES_SHOWN = 10 };

static cJSON *describe(struct view *view, const struct format *format)
{
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "prefix", format->prefix);
    json_set_text(json, "title", format->title);
    json_set_text(json, "namespace", format->namespace_uri);
    json_set_text(json, "file", strchr(format->file, '/') ? NULL : format->file);
    cJSON *fields = json_object_at(json, "fields");
    for (size_t i = 0; i < format->field_count; i++)
        json_set_text(fields, format->fields[i]->field.name,
                      field_type_names[format->fields[i]->field.type]);
    cJSON *crosswalks = json_array_at(json, "crosswalks");
    for (size_t i = 0; i < format->crosswalk_count; i++)
        cJSON_AddItemToArray(crosswalks, json_new_text(span_of(format->crosswalks[i].prefix)));
    struct bitset records =
        index_select(view->txn, CURRENT_LIVE, whole_log, FIELD_PREFIX, span_of(format->prefix));
    json_set_count(json, "records", bitset_count(records));
    bitset_free(&records);
    return json;
}

static enum status print_list(struct invocation *call, struct view *view, struct error *err)
{
    (void)err;
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    cJSON *formats = json_array_at(json, "formats");
    for (size_t i = 0; metamodel_format_at(view->metamodel, i); i++)
        cJSON_AddItemToArray(formats, describe(view, metamodel_format_at(view->metamodel, i)));
    for (struct scan scan = scan_of(view->txn, TABLE_FORMATS, span_of("")); scan_next(&scan);) {
        const cJSON *row = json_keep(json_parse_object(scan.row.value), &view->arena);
        struct format undefined = {.prefix = arena_text(&view->arena, scan.row.key),
                                   .title = "(no definition)",
                                   .file = "/",
                                   .namespace_uri = json_text(row, "namespace")};
        if (!metamodel_format(view->metamodel, undefined.prefix))
            cJSON_AddItemToArray(formats, describe(view, &undefined));
    }
    if (call->wants_json)
        print_json(json);
    else
        print_line("%-16s %9s  %s", "PREFIX", "RECORDS", "FORMAT");
    for (const cJSON *format = formats->child; format && !call->wants_json; format = format->next)
        print_line("%-16s %9lld  %s  %s%s%s", json_text(format, "prefix"),
                   (long long)json_integer(format, "records"), json_text(format, "title"),
                   json_text(format, "namespace"), json_text(format, "file") ? "  from " : "",
                   json_text(format, "file") ? json_text(format, "file") : "");
    return STATUS_OK;
}

static enum status list(struct invocation *call, struct error *err)
{
    return invocation_read(call, print_list, err);
}

struct trial {
    struct view *view;
    struct metamodel *metamodel;
    const char *prefix;
    cJSON *json;
    struct keyset unmapped;
    struct tuples tuples;
    size_t count;
    struct buffer foreign; /* the root of a record that is in another format */
};

static void add_tuples(const struct tuples *tuples, cJSON *list)
{
    struct buffer place = {0};
    for (size_t i = 0; i < tuples->count; i++) {
        cJSON *tuple = json_add_object(list);
        place.length = 0;
        for (struct unpacker in = {.rest = tuples->items[i].group}; in.rest.length;) {
            unsigned long long group = unpack_number(&in);
            buffer_printf(&place, "%s%llu.%llu", place.length ? "/" : "", group,
                          (unsigned long long)unpack_number(&in) + 1);
        }
        json_set_text(tuple, "field", tuples->items[i].field.name);
        json_set_text(tuple, "group", place.length ? buffer_text(&place) : NULL);
        json_set(tuple, "value", json_new_text(tuples->items[i].value));
    }
    buffer_free(&place);
}

static void add_problem(struct trial *trial, const struct incoming *record, const char *what,
                        const struct error *err)
{
    const char *text =
        arena_printf(&trial->view->arena, "%.*s: %s%s", SPAN_ARGS(record->id), what, err->message);
    cJSON_AddItemToArray(json_array_at(trial->json, "problems"), json_new_text(span_of(text)));
}

static enum status try_record(void *context, const struct incoming *record, struct error *err)
{
    struct trial *trial = context;
    const struct xml_fragment *fragment = record->fragment;
    const struct format *format = fragment ? metamodel_format_of(trial->metamodel, fragment) : NULL;
    if (!format || !text_equal(format->prefix, trial->prefix)) {
        if (format && !trial->foreign.length)
            buffer_printf(&trial->foreign, "; it has the root '%s' in the namespace '%s'",
                          fragment->nodes->name, fragment->nodes->uri);
        return STATUS_OK;
    }
    shred_and_find_unmapped(format, fragment, &trial->tuples, &trial->unmapped);
    if (trial->count++ >= MOST_SAMPLES_SHOWN)
        return STATUS_OK;
    if (conditions_apply(trial->view->txn, format, fragment, true, &trial->tuples, err) !=
        STATUS_OK)
        add_problem(trial, record, "", err);
    struct buffer output = {0};
    for (size_t i = 0; i < format->crosswalk_count; i++) {
        if (crosswalk_apply(&format->crosswalks[i], fragment->xml, &output, err) != STATUS_OK)
            add_problem(trial, record,
                        arena_printf(&trial->view->arena,
                                     "the crosswalk to %s fails: ", format->crosswalks[i].prefix),
                        err);
    }
    buffer_free(&output);
    cJSON *shown_record = json_add_object(json_array_at(trial->json, "records"));
    json_set(shown_record, "id", json_new_text(record->id));
    add_tuples(&trial->tuples, json_array_at(shown_record, "tuples"));
    return STATUS_OK;
}

static enum status try_sample(struct invocation *call, struct trial *trial, const char *path,
                              struct error *err)
{
    struct stream stream;
    struct faults faults = {0};
    enum status status = stream_open(&stream, path, &call->progress, call->stop, err);
    struct file_reading file = {.stream = &stream,
                                .name = path,
                                .metamodel = trial->metamodel,
                                .faults = &faults,
                                .sink = {try_record, trial, NULL}};
    if (status == STATUS_OK)
        status = file_each_record(&file, err);
    stream_close(&stream);
    if (status == STATUS_OK && !trial->count)
        status = error_set(err, STATUS_INVALID, "it holds no record of the format '%s'%s",
                           trial->prefix, buffer_text(&trial->foreign));
    for (size_t i = 0; i < trial->unmapped.count; i++)
        cJSON_AddItemToArray(json_array_at(trial->json, "unmapped"),
                             json_new_text(keyset_key(&trial->unmapped, i)));
    return status == STATUS_OK ? status : error_set(err, status, "%s: %s", path, err->message);
}

static void print_texts(const cJSON *list, const char *heading)
{
    if (list->child)
        print_line("%s", heading);
    for (const cJSON *text = list->child; text; text = text->next)
        print_line("  %s", text->valuestring);
}

static void print_trial(const struct trial *trial)
{
    print_line("The definition of '%s' is sound.", trial->prefix);
    for (const cJSON *record = json_member(trial->json, "records")->child; record;
         record = record->next) {
        print_line("Record %s", json_text(record, "id"));
        for (const cJSON *tuple = json_member(record, "tuples")->child; tuple; tuple = tuple->next)
            print_line("  %-24s %-6s %s", json_text(tuple, "field"),
                       json_text(tuple, "group") ? json_text(tuple, "group") : "",
                       json_text(tuple, "value"));
    }
    if (trial->count > MOST_SAMPLES_SHOWN)
        print_line("... and %zu more records", trial->count - MOST_SAMPLES_SHOWN);
    print_texts(json_member(trial->json, "unmapped"), "Paths that nothing maps:");
    print_texts(json_member(trial->json, "problems"), "Problems:");
}

static enum status run_trial(struct invocation *call, struct view *view, struct error *err)
{
    const char *file = call->words.items[0];
    struct definition_files added = {.arena = &view->arena};
    struct trial trial = {view, .prefix = file,
                          .json = json_keep(must_have(cJSON_CreateObject()), &call->arena)};
    enum status status = STATUS_OK;
    if (access(file, F_OK) != 0 && metamodel_format(view->metamodel, file))
        trial.metamodel = metamodel_retain(view->metamodel);
    else if (definitions_try(view->txn, file, &added, &trial.prefix, &trial.metamodel, err) !=
             STATUS_OK)
        return STATUS_USAGE;
    json_set_text(trial.json, "prefix", trial.prefix);
    json_array_at(trial.json, "records");
    json_array_at(trial.json, "unmapped");
    json_array_at(trial.json, "problems");
    if (call->words.count > 1)
        status = try_sample(call, &trial, call->words.items[1], err);
    if (status == STATUS_OK && call->wants_json)
        print_json(trial.json);
    else if (status == STATUS_OK)
        print_trial(&trial);
    metamodel_release(trial.metamodel);
    keyset_free(&trial.unmapped);
    tuples_free(&trial.tuples);
    buffer_free(&trial.foreign);
    return status;
}

static enum status check(struct invocation *call, struct error *err)
{
    return invocation_read(call, run_trial, err);
}

static enum status add(struct invocation *call, struct error *err)
{
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(call->home);
    struct definition_files added = {.arena = &call->arena};
    struct metamodel *metamodel;
    const char *prefix = NULL;
    status = definitions_try(view.txn, call->words.items[0], &added, &prefix, &metamodel, err);
    metamodel_release(metamodel);
    view_close(&view, NULL);
    status =
        status == STATUS_OK ? definitions_install(call->home->path, &added, err) : STATUS_USAGE;
    if (status != STATUS_OK)
        return status;
    home_reload(call->home, true);
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    json_set_text(json, "prefix", prefix);
    if (!call->wants_json)
        print_line("The definition of '%s' is in force.", prefix);
    return reindex_and_report(call, json, err);
}

static enum status run(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {
        {"list", 0, 0, list}, {"check", 1, 2, check}, {"add", 1, 1, add}, {0}};
    return run_action(call, actions, err);
}

const struct command format_command = {
    .name = "format",
    .usage = "list\ncheck FILE|PREFIX [SAMPLE]   (shows the sample's tuples, and what nothing "
             "maps)\nadd FILE                     (puts it in force, and shreds its records again)",
    .summary = "list, try and add format definitions",
    .example = "format check herbarium.json sheet.xml",
    .fewest_words = 1,
    .most_words = 3,
    .may_define_indexes = true,
    .run = run,
};
