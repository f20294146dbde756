#include "catalog/write/import.h"

#include "base/keyset.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"
#include "catalog/formats.h"
#include "catalog/ids.h"
#include "catalog/sources/sources.h"
#include "catalog/write/ingest.h"
#include "reader/files/file.h"
#include "store/harvest_state.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEEPEST_FOLDER = 32, LONGEST_SET_NAME = 1000 };

/* A source that records go into. */
struct target {
    struct source_config source;
    struct ingest_options options;
    struct summary summary;
    int lock;
    cJSON *set_names; /* by served spec */
    struct target *next;
};

struct importer {
    struct home *home;
    const struct import_request *request;
    struct config *config;
    struct metamodel *metamodel;
    struct texts files;
    struct target *targets, *current;
    struct ingest *ingest;              /* into the current target */
    struct keyset prefixes, named_sets; /* that exports have named so far */
    struct faults faults;
    bool lacks_source;
    struct arena arena;
};

static enum status add_path(struct importer *importer, const char *path, unsigned depth,
                            struct error *err);

static enum status add_folder(struct importer *importer, const char *path, unsigned depth,
                              struct error *err)
{
    struct dirent **entries;
    if (depth == DEEPEST_FOLDER)
        return error_set(err, STATUS_FAILED,
                         "%s: folders are nested deeper than %d; is a link leading in a circle?",
                         path, DEEPEST_FOLDER);
    int count = scandir(path, &entries, NULL, versionsort);
    if (count < 0)
        return error_set(err, STATUS_FAILED, "%s: %s", path, strerror(errno));
    enum status status = STATUS_OK;
    for (int i = 0; i < count; i++) {
        if (status == STATUS_OK && entries[i]->d_name[0] != '.')
            status = add_path(importer,
                              arena_printf(&importer->arena, "%s/%s", path, entries[i]->d_name),
                              depth + 1, err);
        free(entries[i]);
    }
    free(entries);
    return status;
}

static enum status add_path(struct importer *importer, const char *path, unsigned depth,
                            struct error *err)
{
    struct stat facts = {0};
    if (text_equal(path, "-") ? fstat(STDIN_FILENO, &facts) != 0 : stat(path, &facts) != 0)
        return error_set(err, STATUS_FAILED, "%s: %s; check the path", path, strerror(errno));
    if (S_ISDIR(facts.st_mode))
        return add_folder(importer, path, depth, err);
    struct texts *files = &importer->files;
    files->items = arena_extend(&importer->arena, files->items, files->count, sizeof path);
    files->items[files->count++] = path;
    importer->request->progress->total += facts.st_size;
    return STATUS_OK;
}

static enum status leave_target(struct importer *importer, struct error *err)
{
    struct ingest *ingest = importer->ingest;
    importer->ingest = NULL;
    return ingest ? ingest_finish(ingest, &importer->current->summary.tally, err) : STATUS_OK;
}

static struct target *target_named(struct importer *importer, const char *name)
{
    struct target **link = &importer->targets;
    while (*link && !text_equal((*link)->summary.source, name))
        link = &(*link)->next;
    if (!*link) {
        struct target *target = *link = arena_zeroed(&importer->arena, 1, sizeof **link);
        target->summary = summary_begin(name, "import");
        target->lock = -1;
        target->set_names = json_keep(must_have(cJSON_CreateObject()), &importer->arena);
        target->options =
            (struct ingest_options){.source = &target->source, .prefix = importer->request->prefix};
    }
    return *link;
}

static enum status enter_target(struct importer *importer, const char *name, struct error *err)
{
    if (importer->ingest && text_equal(importer->current->summary.source, name))
        return STATUS_OK;
    enum status status = leave_target(importer, err);
    if (status != STATUS_OK)
        return status;
    struct target *target = importer->current = target_named(importer, name);
    if (target->lock < 0)
        status = config_source_with(importer->config, target->summary.source, NULL,
                                    &importer->arena, &target->source, err);
    if (status == STATUS_OK && target->lock < 0)
        status = home_lock_source(importer->home, name, &target->lock, err);
    if (status == STATUS_OK)
        importer->ingest = ingest_new(importer->home, &target->options);
    return status;
}

/* A format with no definition keeps the prefix that it had at the other site, if that is free. */
static enum status keep_prefix(struct importer *importer, const struct xml_fragment *fragment,
                               const char *prefix, struct error *err)
{
    if (!fragment || importer->request->prefix || strlen(prefix) > LONGEST_NAME ||
        metamodel_recognise(importer->metamodel, fragment->nodes->uri, fragment->nodes->name) ||
        !keyset_add_new(&importer->prefixes, span_of(prefix)))
        return STATUS_OK;
    enum status status = ingest_flush(importer->ingest, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(importer->home);
    status = format_register(&view, fragment, prefix, &prefix, err);
    return view_close(&view, err) == STATUS_OK ? status : STATUS_FAILED;
}

static void keep_set_name(struct importer *importer, struct span spec, struct span name)
{
    struct buffer served = {0};
    served_set_add(&served, importer->current->summary.source, spec);
    if (name.length && keyset_add_new(&importer->named_sets, buffer_span(&served)))
        cJSON_AddItemToObject(importer->current->set_names, buffer_text(&served),
                              json_new_text(utf8_cut(name, LONGEST_SET_NAME)));
    buffer_free(&served);
}

static enum status note_export(void *context, const struct incoming *record,
                               const struct export_notes *notes, struct error *err)
{
    struct importer *importer = context;
    const char *source = importer->request->source;
    enum status status = enter_target(importer, source ? source : notes->source, err);
    if (status != STATUS_OK)
        return status;
    importer->lacks_source = false;
    for (size_t i = 0; i < record->set_count; i++)
        keep_set_name(importer, record->sets[i], notes->set_names[i]);
    return keep_prefix(importer, record->fragment, notes->prefix, err);
}

static enum status take_record(void *context, const struct incoming *record, struct error *err)
{
    struct importer *importer = context;
    if (stop_requested(importer->request->stop))
        return error_set(err, STATUS_INTERRUPTED, "stopped on request");
    if (importer->lacks_source)
        return error_set(err, STATUS_USAGE,
                         "--source NAME must say where the records go, as this is no export of "
                         "garner's");
    importer->request->progress->records++;
    return ingest_take(importer->ingest, record, err);
}

static enum status import_file(struct importer *importer, const char *path, struct error *err)
{
    const struct import_request *request = importer->request;
    struct stream stream;
    struct file_reading file = {
        .stream = &stream,
        .name = text_equal(path, "-") ? "standard input" : path,
        .source = request->source,
        .metamodel = importer->metamodel,
        .faults = &importer->faults,
        .sink = {take_record, importer, NULL},
        .note = note_export,
    };
    importer->lacks_source = !request->source;
    enum status status = stream_open(&stream, path, request->progress, request->stop, err);
    stream.encoding = request->encoding;
    if (status == STATUS_OK)
        status = file_each_record(&file, err);
    stream_close(&stream);
    if (status == STATUS_OK)
        return status;
    if (status != STATUS_USAGE)
        status = stop_requested(request->stop) ? STATUS_INTERRUPTED : STATUS_FAILED;
    return error_set(err, status, "%s: %s", file.name, err->message);
}

static enum status note_run(struct importer *importer, struct target *target, struct error *err)
{
    struct summary *summary = &target->summary;
    summary->ended = date_now();
    summary->faults = importer->faults;
    struct txn *txn = txn_write(importer->home->store);
    cJSON_Delete(source_note_run(txn, summary));
    if (summary->tally.rejected) /* so that the source is known even if it has no record */
        source_set_state(txn, summary->source,
                         json_keep(source_state(txn, summary->source), &importer->arena));
    for (const cJSON *name = target->set_names->child; name; name = name->next)
        table_put(txn, TABLE_SET_NAMES, span_of(name->string), span_of(name->valuestring));
    return txn_commit(txn, err);
}

static enum status report_all(struct importer *importer, enum status status, struct error *err)
{
    for (struct target *target = importer->targets; target; target = target->next) {
        struct summary *summary = &target->summary;
        summary->status = status;
        if (status != STATUS_OK)
            summary->err = *err;
        if (target->lock >= 0 && note_run(importer, target, err) != STATUS_OK) {
            status = summary->status = STATUS_FAILED;
            summary->err = *err;
        }
        if (target->lock >= 0)
            close(target->lock);
        importer->request->report(importer->request->context, summary);
    }
    return status;
}

enum status import_files(struct home *home, const struct import_request *request, struct error *err)
{
    struct view view = view_open(home);
    struct importer importer = {.home = home,
                                .request = request,
                                .config = home_config(home),
                                .metamodel = metamodel_retain(view.metamodel)};
    enum status status = view_close(&view, err);
    if (request->source)
        target_named(&importer, request->source);
    for (size_t i = 0; status == STATUS_OK && i < request->paths.count; i++)
        status = add_path(&importer, request->paths.items[i], 0, err);
    if (status == STATUS_OK && request->source)
        status = enter_target(&importer, request->source, err);
    for (size_t i = 0; status == STATUS_OK && i < importer.files.count; i++)
        status = import_file(&importer, importer.files.items[i], err);
    if (leave_target(&importer, err) != STATUS_OK)
        status = STATUS_FAILED;
    status = report_all(&importer, status, err);
    config_release(importer.config);
    metamodel_release(importer.metamodel);
    keyset_free(&importer.prefixes);
    keyset_free(&importer.named_sets);
    arena_free(&importer.arena);
    return status;
}
