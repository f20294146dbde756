#include "catalog/import.h"

#include "base/date.h"
#include "base/memory.h"
#include "catalog/sources.h"
#include "catalog/write/ingest.h"
#include "reader/file.h"
#include "store/harvest_state.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DEEPEST_FOLDER = 32 };

struct importer {
    const struct import_request *request;
    struct texts files;
    struct ingest *ingest;
    struct summary summary;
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

static enum status take_record(void *context, const struct incoming *record, struct error *err)
{
    struct importer *importer = context;
    if (stop_requested(importer->request->stop))
        return error_set(err, STATUS_INTERRUPTED, "stopped on request");
    importer->request->progress->records++;
    return ingest_take(importer->ingest, record, err);
}

static enum status import_file(struct importer *importer, const char *path, struct error *err)
{
    const struct import_request *request = importer->request;
    struct stream stream;
    enum status status = stream_open(&stream, path, request->progress, request->stop, err);
    if (status == STATUS_OK)
        status = file_each_record(&stream, &(struct record_sink){take_record, importer, NULL},
                                  &importer->summary.faults, err);
    stream_close(&stream);
    if (status == STATUS_OK)
        return status;
    return error_set(err, stop_requested(request->stop) ? STATUS_INTERRUPTED : STATUS_FAILED,
                     "%s: %s", text_equal(path, "-") ? "standard input" : path, err->message);
}

static enum status import_all(struct home *home, struct importer *importer,
                              const struct source_config *source, struct error *err)
{
    struct summary *summary = &importer->summary;
    importer->ingest = ingest_new(
        home, &(struct ingest_options){.source = source, .prefix = importer->request->prefix});
    for (size_t i = 0; summary->status == STATUS_OK && i < importer->files.count; i++)
        summary->status = import_file(importer, importer->files.items[i], err);
    if (ingest_finish(importer->ingest, &summary->tally, err) != STATUS_OK)
        return STATUS_FAILED;
    summary->ended = date_now();
    struct txn *txn = txn_write(home->store);
    cJSON_Delete(source_note_run(txn, summary));
    if (summary->tally.rejected) /* so that the source is known even if it has no record */
        source_set_state(txn, source->name,
                         json_keep(source_state(txn, source->name), &importer->arena));
    return txn_commit(txn, err) == STATUS_OK ? summary->status : STATUS_FAILED;
}

struct summary import_files(struct home *home, const struct import_request *request)
{
    struct importer importer = {.request = request,
                                .summary = summary_begin(request->source, "import")};
    struct error *err = &importer.summary.err;
    struct config *config = home_config(home);
    struct source_config source;
    int lock = -1;
    enum status status =
        config_source_with(config, request->source, NULL, &importer.arena, &source, err);
    for (size_t i = 0; status == STATUS_OK && i < request->paths.count; i++)
        status = add_path(&importer, request->paths.items[i], 0, err);
    if (status == STATUS_OK)
        status = home_lock_source(home, request->source, &lock, err);
    if (status == STATUS_OK)
        status = import_all(home, &importer, &source, err);
    importer.summary.status = status;
    if (lock >= 0)
        close(lock);
    config_release(config);
    arena_free(&importer.arena);
    return importer.summary;
}
