#include "catalog/definition_files.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text/encoding.h"

#include <dirent.h>
#include <errno.h>
#include <strings.h>

enum { LARGEST_FILE = 16 * 1024 * 1024 };

const struct definition_file *definition_files_find(const struct definition_files *files,
                                                    const char *name)
{
    for (size_t i = 0; i < files->count; i++) {
        if (text_equal(files->items[i].name, name))
            return &files->items[i];
    }
    return NULL;
}

struct definition_files definition_files_with(const struct definition_files *files,
                                              const char *name, const struct span *content)
{
    struct definition_files result = {
        arena_zeroed(files->arena, files->count + 1, sizeof *files->items), 0, files->arena};
    for (size_t i = 0; i < files->count; i++) {
        if (!text_equal(files->items[i].name, name))
            result.items[result.count++] = files->items[i];
    }
    if (content)
        result.items[result.count++] = (struct definition_file){arena_strdup(files->arena, name),
                                                                arena_span(files->arena, *content)};
    qsort(result.items, result.count, sizeof *result.items, compare_texts);
    return result;
}

bool definition_files_hold(const struct definition_files *files, const struct definition_file *file)
{
    const struct definition_file *other = definition_files_find(files, file->name);
    return other && span_equal(other->content, file->content);
}

bool definition_files_equal(const struct definition_files *a, const struct definition_files *b)
{
    size_t same = 0;
    while (same < a->count && definition_files_hold(b, &a->items[same]))
        same++;
    return same == a->count && same == b->count;
}

static int is_wanted(const struct dirent *entry)
{
    const char *ending = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && ending &&
           (is_definition_name(ending) || strcasecmp(ending, ".xsd") == 0 ||
            strcasecmp(ending, ".xsl") == 0 || strcasecmp(ending, ".xslt") == 0);
}

/* A missing folder is empty; one that cannot be read gives NULL for the items. */
static struct name_list list_folder(const char *folder, struct arena *arena)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_wanted, alphasort);
    if (count < 0 && errno != ENOENT)
        return (struct name_list){0};
    struct name_list names = {arena_zeroed(arena, count > 0 ? (size_t)count : 1, sizeof(void *)),
                              0};
    for (int i = 0; i < count; i++) {
        names.items[names.count++] = arena_strdup(arena, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    return names;
}

enum status definition_files_add(struct definition_files *files, const char *name, const char *path,
                                 struct error *err)
{
    struct buffer bytes = {0};
    enum status status = file_read(path, LARGEST_FILE, &bytes, err);
    struct span content = buffer_span(&bytes);
    if (status == STATUS_OK)
        *files = definition_files_with(files, name, &content);
    buffer_free(&bytes);
    return status;
}

struct definition_files definition_files_of_home(const char *home,
                                                 const struct definition_files *stored)
{
    struct definition_files files = {.arena = stored->arena};
    const char *folder = arena_printf(files.arena, "%s/" FORMATS_FOLDER, home);
    struct name_list names = list_folder(folder, files.arena);
    if (!names.items) {
        log_event(LOG_ERROR, "format", NULL, "%s cannot be read, and what was in force stays",
                  folder);
        return *stored;
    }
    for (size_t i = 0; i < names.count; i++) {
        struct error err;
        const struct definition_file *old = definition_files_find(stored, names.items[i]);
        if (definition_files_add(&files, names.items[i],
                                 arena_printf(files.arena, "%s/%s", folder, names.items[i]),
                                 &err) == STATUS_OK)
            continue;
        log_event(LOG_ERROR, "format", NULL, "%s", err.message);
        if (old)
            files = definition_files_with(&files, old->name, &old->content);
    }
    return files;
}

uint64_t definitions_folder_stamp(const char *home)
{
    struct arena arena = {0};
    const char *folder = arena_printf(&arena, "%s/" FORMATS_FOLDER, home);
    struct name_list names = list_folder(folder, &arena);
    uint64_t stamp = file_stamp(folder);
    for (size_t i = 0; i < names.count; i++)
        stamp = stamp * 31 + file_stamp(arena_printf(&arena, "%s/%s", folder, names.items[i]));
    arena_free(&arena);
    return stamp;
}

static bool is_named_in(const struct definition_files *files, const char *name)
{
    for (size_t i = 0; i < files->count; i++) {
        struct buffer text = {0};
        struct error ignored;
        encoding_read_unicode(files->items[i].content, &text, &ignored);
        bool is_named =
            span_contains(buffer_span(&text), name) || span_contains(files->items[i].content, name);
        buffer_free(&text);
        if (is_named)
            return true;
    }
    return false;
}

enum status definition_files_add_named(struct definition_files *added, const char *folder,
                                       struct error *err)
{
    struct name_list names = list_folder(folder, added->arena);
    enum status status = STATUS_OK;
    for (size_t before = 0; status == STATUS_OK && before != added->count;) {
        before = added->count;
        for (size_t i = 0; status == STATUS_OK && i < names.count; i++) {
            const char *name = names.items[i];
            if (!is_definition_name(name) && !definition_files_find(added, name) &&
                is_named_in(added, name))
                status = definition_files_add(
                    added, name, arena_printf(added->arena, "%s/%s", folder, name), err);
        }
    }
    return status;
}

enum status definitions_install(const char *home, const struct definition_files *files,
                                struct error *err)
{
    const char *folder = arena_printf(files->arena, "%s/" FORMATS_FOLDER, home);
    enum status status = folder_make(folder, err);
    /* The definition last, so that a running server finds what it names. */
    for (int are_definitions = 0; are_definitions < 2; are_definitions++) {
        for (size_t i = 0; status == STATUS_OK && i < files->count; i++) {
            if (is_definition_name(files->items[i].name) == are_definitions)
                status =
                    file_replace(arena_printf(files->arena, "%s/%s", folder, files->items[i].name),
                                 files->items[i].content, err);
        }
    }
    return status;
}
