#include "catalog/upkeep/backup.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "store/copy.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define UNFINISHED "{\"this_backup_is_unfinished\": \"remove it, and run garner backup again\"}\n"

enum { LARGEST_FILE = 1024 * 1024 * 1024 };

struct job {
    struct home *home;
    const char *from, *to; /* absolute, and without links */
    const struct stop *stop;
    struct arena arena;
    struct error *err;
};

static const char *join(struct job *job, const char *folder, const char *name)
{
    return arena_printf(&job->arena, "%s/%s", folder, name);
}

static const char *resolve(struct job *job, const char *path)
{
    char *real = realpath(path, NULL);
    const char *kept = arena_strdup(&job->arena, real ? real : path);
    free(real);
    return kept;
}

/* The rest of a path that lies in the home; NULL for any other. */
static const char *within_home(struct job *job, const char *path)
{
    struct span start = span_of(join(job, job->from, ""));
    return span_starts_with(span_of(path), start) ? path + start.length : NULL;
}

static enum status list_folder(struct job *job, const char *path, struct texts *names)
{
    *names = (struct texts){0};
    DIR *folder = opendir(path);
    if (!folder)
        return error_set(job->err, STATUS_FAILED, "cannot read %s: %s", path, strerror(errno));
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *name = entry->d_name;
        if (text_equal(name, ".") || text_equal(name, "..") || text_equal(name, "lost+found"))
            continue;
        names->items = arena_extend(&job->arena, names->items, names->count, sizeof name);
        names->items[names->count++] = arena_strdup(&job->arena, name);
    }
    closedir(folder);
    return STATUS_OK;
}

static enum status copy_file(struct job *job, const char *from, const char *to, mode_t mode)
{
    struct buffer content = {0};
    enum status status = file_read(from, LARGEST_FILE, &content, job->err);
    if (status == STATUS_OK)
        status = file_replace(to, buffer_span(&content), job->err);
    if (status == STATUS_OK && (mode & S_IXUSR))
        chmod(to, S_IRWXU); /* such as the program of on_failure */
    buffer_free(&content);
    return status == STATUS_NOT_FOUND ? STATUS_OK : status; /* removed meanwhile */
}

/* Follows links, so that the copy stands alone. */
static enum status copy_tree(struct job *job, const char *name)
{
    const char *from = join(job, job->from, name);
    const char *to = join(job, job->to, name);
    struct stat facts;
    if (stop_requested(job->stop))
        return error_set(job->err, STATUS_INTERRUPTED, "stopped on request");
    if (stat(from, &facts) != 0)
        return errno == ENOENT ? STATUS_OK
                               : error_set(job->err, STATUS_FAILED, "cannot read %s: %s", from,
                                           strerror(errno));
    if (S_ISREG(facts.st_mode))
        return copy_file(job, from, to, facts.st_mode);
    if (!S_ISDIR(facts.st_mode) || text_equal(resolve(job, from), job->to))
        return STATUS_OK;
    struct texts names;
    enum status status = list_folder(job, from, &names);
    if (status == STATUS_OK)
        status = folder_make(to, job->err);
    for (size_t i = 0; status == STATUS_OK && i < names.count; i++)
        status = copy_tree(job, join(job, name, names.items[i]));
    return status;
}

static enum status copy_plain_files(struct job *job)
{
    struct texts names;
    enum status status = list_folder(job, job->from, &names);
    for (size_t i = 0; status == STATUS_OK && i < names.count; i++) {
        const char *name = names.items[i];
        if (!text_equal(name, "store") && !text_equal(name, "locks") &&
            !text_equal(name, CONFIG_FILE))
            status = copy_tree(job, name);
    }
    return status;
}

/* A copy that is restored elsewhere must find its own transforms, not those of the old home. */
static void make_transforms_relative(struct job *job, cJSON *json)
{
    const cJSON *sources = json_member(json, "sources");
    for (cJSON *source = sources ? sources->child : NULL; source; source = source->next) {
        const char *path = json_text(source, "transform");
        if (!path)
            continue;
        const char *inner =
            within_home(job, resolve(job, *path == '/' ? path : join(job, job->from, path)));
        if (inner)
            json_set_text(source, "transform", inner);
        else if (*path == '/' || span_contains(span_of(path), "../"))
            log_event(LOG_WARNING, "backup", source->string,
                      "its transform %s is outside the home; save that file yourself", path);
    }
}

static enum status write_config(struct job *job, const struct config *config)
{
    cJSON *json = json_keep(must_have(cJSON_Duplicate(config->json, true)), &job->arena);
    make_transforms_relative(job, json);
    char *text = must_have(cJSON_Print(json));
    enum status status = file_replace(join(job, job->to, CONFIG_FILE),
                                      span_of(arena_printf(&job->arena, "%s\n", text)), job->err);
    cJSON_free(text);
    return status;
}

static enum status copy_home(struct job *job)
{
    struct config *config = NULL;
    enum status status = copy_plain_files(job);
    if (status == STATUS_OK)
        status = config_load(job->from, &config, job->err); /* just before the snapshot */
    if (status == STATUS_OK && file_stamp(join(job, job->from, "store/data.mdb")))
        status = store_copy(job->home->store, join(job, job->to, "store"), job->stop, job->err);
    if (status == STATUS_OK && file_stamp(join(job, job->to, "store")))
        status = copy_tree(job, "store/clock");
    if (status == STATUS_OK)
        status = write_config(job, config);
    config_release(config);
    if (status != STATUS_OK)
        error_set(job->err, status, "%s. The backup in %s is unfinished; remove it",
                  job->err->message, job->to);
    return status;
}

static enum status claim_folder(struct job *job, const char *folder)
{
    if (!file_stamp(join(job, job->from, "store/data.mdb")) &&
        !file_stamp(join(job, job->from, CONFIG_FILE)))
        return error_set(job->err, STATUS_NOT_FOUND,
                         "%s has neither a store nor settings; name the home with --home DIR",
                         job->from);
    bool is_new = !file_stamp(folder);
    struct texts names = {0};
    enum status status = folder_make(folder, job->err);
    job->to = resolve(job, folder);
    if (status == STATUS_OK)
        status = list_folder(job, job->to, &names);
    if (status != STATUS_OK)
        return status;
    if (names.count)
        return error_set(job->err, STATUS_USAGE, "%s is not empty; name a new folder", folder);
    if (!within_home(job, job->to))
        return file_replace(join(job, job->to, CONFIG_FILE), span_of(UNFINISHED), job->err);
    if (is_new)
        rmdir(job->to);
    return error_set(job->err, STATUS_USAGE, "%s is inside the home; name a folder outside it",
                     folder);
}

enum status backup(struct home *home, const char *folder, const struct stop *stop,
                   struct error *err)
{
    struct job job = {.home = home, .stop = stop, .err = err};
    job.from = resolve(&job, home->path);
    enum status status = claim_folder(&job, folder);
    if (status == STATUS_OK)
        status = copy_home(&job);
    arena_free(&job.arena);
    return status;
}
