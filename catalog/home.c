#include "catalog/home.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "catalog/definitions.h"
#include "catalog/sets.h"
#include "store/log/version.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define IDENTIFIER_KEY "identifier"

static enum status note_identifier(struct store *store, const char *identifier, struct error *err)
{
    struct txn *txn = txn_write(store);
    table_put(txn, TABLE_META, span_of(IDENTIFIER_KEY), span_of(identifier));
    return txn_commit(txn, err);
}

/* Every served id holds the identifier, so the store remembers it once it has been set. */
static enum status hold_identifier(struct store *store, const struct config *config, bool may_write,
                                   struct error *err)
{
    const char *wanted = config_identifier(config);
    struct txn *txn = txn_read(store);
    struct span held;
    table_get(txn, TABLE_META, span_of(IDENTIFIER_KEY), &held);
    bool is_new = !span_is(held, wanted) && (held.length || config->repository.identifier);
    if (is_new && held.length && !span_is(held, DEFAULT_IDENTIFIER) && log_end(txn) > 1)
        txn_fail(txn, STATUS_USAGE,
                 "repository.identifier has changed from '%.*s' to '%s', which would rename every "
                 "record for downstream "
                 "harvesters; change it back, or confirm with `garner rename %s`",
                 SPAN_ARGS(held), wanted, wanted);
    enum status status = txn_end(txn, err);
    return status == STATUS_OK && is_new && may_write ? note_identifier(store, wanted, err)
                                                      : status;
}

static enum status set_identifier(void *identifier, cJSON *json, struct error *err)
{
    (void)err;
    json_set_text(json_object_at(json, "repository"), "identifier", identifier);
    return STATUS_OK;
}

enum status home_confirm_identifier(const char *path, const char *identifier, struct error *err)
{
    struct store *store = NULL;
    enum status status = config_edit(path, set_identifier, (void *)identifier, err);
    if (status == STATUS_OK)
        status = store_open(path, STORE_WRITE, &store, err);
    if (status == STATUS_OK)
        status = note_identifier(store, identifier, err);
    store_close(store);
    /* A server that has refused the new identifier reads the file again only when that changes. */
    char *file = path_join(path, CONFIG_FILE);
    utimensat(AT_FDCWD, file, NULL, 0);
    free(file);
    return status;
}

static uint64_t config_stamp(const struct home *home)
{
    char *path = path_join(home->path, CONFIG_FILE);
    uint64_t stamp = file_stamp(path);
    free(path);
    return stamp;
}

static enum status open_metamodel(struct home *home, struct error *err)
{
    home->formats_stamp = definitions_folder_stamp(home->path);
    definitions_sync(home->store, home->path, &home->metamodel);
    struct txn *txn = txn_read(home->store);
    home->definitions_serial = definitions_serial(txn);
    enum status status =
        home->metamodel || definitions_compile(txn, &home->metamodel, err) == STATUS_OK
            ? STATUS_OK
            : STATUS_USAGE;
    return txn_end(txn, err) == STATUS_OK ? status : STATUS_FAILED;
}

enum status home_open(const char *path, enum store_mode mode, struct home **result,
                      struct error *err)
{
    struct home *home = must_calloc(1, sizeof *home);
    home->path = must_strdup(path);
    pthread_mutex_init(&home->lock, NULL);
    pthread_mutex_init(&home->reload_lock, NULL);
    home->config_stamp = config_stamp(home);
    enum status status = config_load(path, &home->config, err);
    if (status == STATUS_OK)
        status = store_open(path, mode, &home->store, err);
    if (status == STATUS_OK)
        status = hold_identifier(home->store, home->config, mode != STORE_READ, err);
    if (status == STATUS_OK)
        status = open_metamodel(home, err);
    *result = status == STATUS_OK ? home : NULL;
    if (!*result)
        home_close(home);
    return status;
}

void home_close(struct home *home)
{
    if (!home)
        return;
    metamodel_release(home->metamodel);
    config_release(home->config);
    store_close(home->store);
    pthread_mutex_destroy(&home->lock);
    pthread_mutex_destroy(&home->reload_lock);
    free(home->path);
    free(home);
}

struct config *home_config(struct home *home)
{
    pthread_mutex_lock(&home->lock);
    struct config *config = config_retain(home->config);
    pthread_mutex_unlock(&home->lock);
    return config;
}

struct metamodel *home_metamodel(struct home *home, struct txn *txn)
{
    uint64_t serial = definitions_serial(txn);
    struct metamodel *newer;
    struct error err;
    pthread_mutex_lock(&home->lock);
    if (serial > home->definitions_serial && definitions_compile(txn, &newer, &err) == STATUS_OK) {
        metamodel_release(home->metamodel);
        home->metamodel = newer;
        home->definitions_serial = serial;
    }
    struct metamodel *metamodel = metamodel_retain(home->metamodel);
    pthread_mutex_unlock(&home->lock);
    return metamodel;
}

static enum status check_sets(struct home *home, struct config *config, struct error *err)
{
    struct view view = view_open(home);
    config_release(view.config);
    view.config = config_retain(config);
    enum status status = sets_check(&view, err);
    view_close(&view, NULL);
    return status;
}

static bool reload_config(struct home *home)
{
    struct config *config = NULL;
    struct error err;
    bool is_good = config_load(home->path, &config, &err) == STATUS_OK &&
                   check_sets(home, config, &err) == STATUS_OK &&
                   hold_identifier(home->store, config, true, &err) == STATUS_OK;
    if (is_good) {
        pthread_mutex_lock(&home->lock);
        struct config *replaced = home->config;
        home->config = config;
        config = replaced;
        pthread_mutex_unlock(&home->lock);
    } else {
        log_event(LOG_ERROR, "reload", NULL, "%s; the last good configuration stays in force",
                  err.message);
    }
    config_release(config);
    return is_good;
}

void home_reload(struct home *home, bool even_if_unchanged)
{
    pthread_mutex_lock(&home->reload_lock);
    uint64_t stamp = config_stamp(home);
    if ((even_if_unchanged || stamp != home->config_stamp) && reload_config(home))
        log_event(LOG_INFO, "reload", NULL, CONFIG_FILE " is in force");
    home->config_stamp = stamp;
    stamp = definitions_folder_stamp(home->path);
    struct metamodel *unsaved = NULL;
    if (even_if_unchanged || stamp != home->formats_stamp)
        definitions_sync(home->store, home->path, &unsaved);
    if (!unsaved)
        home->formats_stamp = stamp;
    metamodel_release(unsaved);
    pthread_mutex_unlock(&home->reload_lock);
}

enum status home_edit_config(struct home *home,
                             enum status (*edit)(void *context, cJSON *json, struct error *err),
                             void *context, struct error *err)
{
    enum status status = config_edit(home->path, edit, context, err);
    if (status == STATUS_OK)
        home_reload(home, true);
    return status;
}

static int open_lock(const struct home *home, const char *source, int flags)
{
    struct buffer path = {0};
    struct error ignored;
    buffer_printf(&path, "%s/locks", home->path);
    if (flags & O_CREAT)
        folder_make(buffer_text(&path), &ignored);
    buffer_printf(&path, "/%s", source);
    int file = open(buffer_text(&path), flags | O_CLOEXEC, 0600);
    buffer_free(&path);
    return file;
}

enum status home_lock_source(struct home *home, const char *source, int *lock, struct error *err)
{
    *lock = open_lock(home, source, O_RDWR | O_CREAT);
    if (*lock < 0)
        return error_set(err, STATUS_FAILED, "cannot write to %s/locks: %s", home->path,
                         strerror(errno));
    if (fcntl(*lock, F_OFD_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0)
        return STATUS_OK;
    close(*lock);
    *lock = -1;
    return error_set(err, STATUS_CONFLICT,
                     "a harvest or import of '%s' is already running; wait for it to end", source);
}

bool home_source_is_locked(struct home *home, const char *source)
{
    int file = open_lock(home, source, O_RDONLY);
    struct flock lock = {.l_type = F_WRLCK};
    bool is_locked = file >= 0 && fcntl(file, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    if (file >= 0)
        close(file);
    return is_locked;
}
