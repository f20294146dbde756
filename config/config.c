#include "base/file.h"
#include "base/memory.h"
#include "base/text/names.h"
#include "config/setting.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

enum { LARGEST_FILE = 16 * 1024 * 1024 };

enum status config_new(cJSON *json, struct config **result, struct error *err)
{
    struct config *config = must_calloc(1, sizeof *config);
    atomic_init(&config->references, 1);
    config->json = json_keep(json, &config->arena);
    enum status status = settings_read(config_settings, json, "", config, &config->arena, err);
    for (size_t i = 0; status == STATUS_OK && i < config->sets.count; i++) {
        const char *spec = config_set_at(config, i)->spec;
        if (config_source(config, spec))
            status = error_set(
                err, STATUS_USAGE,
                "'%s' is the name of both a set and a source; choose another for one of them",
                spec);
    }
    *result = status == STATUS_OK ? config : NULL;
    if (!*result)
        config_release(config);
    return status;
}

enum status config_load(const char *home, struct config **config, struct error *err)
{
    char *path = path_join(home, CONFIG_FILE);
    struct buffer bytes = {0};
    cJSON *json = NULL;
    enum status status = file_read(path, LARGEST_FILE, &bytes, err);
    if (status == STATUS_NOT_FOUND) {
        status = config_new(must_have(cJSON_CreateObject()), config, err);
    } else if (status == STATUS_OK && (json_parse(buffer_span(&bytes), &json, err) != STATUS_OK ||
                                       config_new(json, config, err) != STATUS_OK)) {
        error_set(err, STATUS_USAGE, "%s: %s", path, err->message);
        status = STATUS_USAGE;
    }
    buffer_free(&bytes);
    free(path);
    return status == STATUS_OK ? STATUS_OK : STATUS_USAGE;
}

struct config *config_retain(struct config *config)
{
    atomic_fetch_add(&config->references, 1);
    return config;
}

void config_release(struct config *config)
{
    if (!config || atomic_fetch_sub(&config->references, 1) > 1)
        return;
    arena_free(&config->arena);
    free(config);
}

static enum status save(const char *home, const cJSON *json, struct error *err)
{
    char *path = path_join(home, CONFIG_FILE);
    char *printed = must_have(cJSON_Print(json));
    struct buffer text = {0};
    for (const char *c = printed; *c;
         c++) { /* cJSON lays out with tabs; those in texts are escaped */
        if (*c == '\t')
            buffer_add(&text, c[-1] == ':' ? " " : "  ");
        else
            buffer_add_char(&text, *c);
    }
    buffer_add_char(&text, '\n');
    enum status status = file_replace(path, buffer_span(&text), err);
    buffer_free(&text);
    free(printed);
    free(path);
    return status;
}

/* cJSON_Compare() takes quadratic time in the number of sources. */
static bool is_same(const cJSON *a, const cJSON *b)
{
    struct buffer first = {0}, second = {0};
    json_write(&first, a);
    json_write(&second, b);
    bool is_equal = span_equal(buffer_span(&first), buffer_span(&second));
    buffer_free(&first);
    buffer_free(&second);
    return is_equal;
}

enum status config_edit(const char *home,
                        enum status (*edit)(void *context, cJSON *json, struct error *err),
                        void *context, struct error *err)
{
    struct config *before = NULL;
    struct config *after = NULL;
    cJSON *json = NULL;
    enum status status = folder_make(home, err);
    if (status != STATUS_OK)
        return status;
    int folder = open(home, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return error_set(err, STATUS_FAILED, "cannot open %s: %s", home, strerror(errno));
    while (flock(folder, LOCK_EX) != 0 && errno == EINTR)
        continue;
    status = config_load(home, &before, err);
    if (status != STATUS_OK)
        goto cleanup;
    json = must_have(cJSON_Duplicate(before->json, true));
    status = edit(context, json, err);
    if (status == STATUS_OK)
        status = config_new(must_have(cJSON_Duplicate(json, true)), &after, err);
    if (status == STATUS_OK && !is_same(json, before->json))
        status = save(home, json, err);
cleanup:
    cJSON_Delete(json);
    config_release(after);
    config_release(before);
    close(folder);
    return status;
}

int64_t config_keep_versions(const struct config *config, const char *source)
{
    const cJSON *own = json_member(json_member(config->json, "sources"), source);
    return cJSON_IsNumber(json_member(own, "keep_versions"))
               ? config_source(config, source)->keep_versions
               : config->keep_versions;
}

const char *config_identifier(const struct config *config)
{
    return config->repository.identifier ? config->repository.identifier : DEFAULT_IDENTIFIER;
}

static const void *map_find(struct config_map map, size_t item_size, const char *name)
{
    for (size_t i = 0; i < map.count; i++) {
        const void *item = (const char *)map.items + i * item_size;
        if (text_equal(*(const char *const *)item, name))
            return item;
    }
    return NULL;
}

const struct source_config *config_source_at(const struct config *config, size_t number)
{
    const struct source_config *sources = config->sources.items;
    return number < config->sources.count ? &sources[number] : NULL;
}

const struct source_config *config_source(const struct config *config, const char *name)
{
    return map_find(config->sources, sizeof(struct source_config), name);
}

const struct set_config *config_set_at(const struct config *config, size_t number)
{
    const struct set_config *sets = config->sets.items;
    return number < config->sets.count ? &sets[number] : NULL;
}

const struct set_config *config_set(const struct config *config, const char *spec)
{
    return map_find(config->sets, sizeof(struct set_config), spec);
}

const struct remote_config *config_remote(const struct config *config, const char *name)
{
    return map_find(config->remotes, sizeof(struct remote_config), name);
}

static void apply(cJSON *object, const cJSON *changes)
{
    for (const cJSON *change = changes ? changes->child : NULL; change; change = change->next) {
        if (cJSON_IsNull(change))
            json_remove(object, change->string);
        else
            json_set(object, change->string, must_have(cJSON_Duplicate(change, true)));
    }
}

enum status config_source_with(const struct config *config, const char *name, const cJSON *changes,
                               struct arena *arena, struct source_config *source, struct error *err)
{
    if (!is_plain_name(span_of(name)))
        return error_set(err, STATUS_USAGE, "a source cannot be named '%s'; a name is " NAME_RULE,
                         name);
    if (config_set(config, name))
        return error_set(
            err, STATUS_USAGE,
            "'%s' is the name of a set in " CONFIG_FILE "; choose another for the source", name);
    cJSON *json = json_keep(must_have(cJSON_CreateObject()), arena);
    apply(json, json_member(json_member(config->json, "sources"), name));
    apply(json, changes);
    *source = (struct source_config){.name = arena_strdup(arena, name)};
    return settings_read(source_settings, json, arena_printf(arena, "sources.%s", name), source,
                         arena, err);
}

void config_change_source(cJSON *json, const char *name, const cJSON *changes)
{
    apply(json_object_at(json_object_at(json, "sources"), name), changes);
}
