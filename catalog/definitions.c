#include "catalog/definitions.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text/encoding.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <dirent.h>
#include <errno.h>
#include <strings.h>

#define IN_FORCE "now/"
#define PREVIOUS "was/"

enum { LARGEST_FILE = 16 * 1024 * 1024 };

static const struct definition_file *file_named(const struct definition_files *files,
                                                const char *name)
{
    for (size_t i = 0; i < files->count; i++) {
        if (text_equal(files->items[i].name, name))
            return &files->items[i];
    }
    return NULL;
}

/* A new list, in which `name` has this content; without content, it is gone. */
static struct definition_files with_file(const struct definition_files *files, const char *name,
                                         const struct span *content)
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

static bool has_same(const struct definition_files *files, const struct definition_file *file)
{
    const struct definition_file *other = file_named(files, file->name);
    return other && span_equal(other->content, file->content);
}

static bool are_same(const struct definition_files *a, const struct definition_files *b)
{
    size_t same = 0;
    while (same < a->count && has_same(b, &a->items[same]))
        same++;
    return same == a->count && same == b->count;
}

static struct definition_files read_stored(struct txn *txn, const char *generation,
                                           struct arena *arena)
{
    struct definition_files files = {.arena = arena};
    for (struct scan scan = scan_of(txn, TABLE_DEFINITIONS, span_of(generation)); scan_next(&scan);)
        files = with_file(&files, arena_text(arena, span_from(scan.row.key, strlen(generation))),
                          &scan.row.value);
    return files;
}

static void write_stored(struct txn *txn, const char *generation,
                         const struct definition_files *files)
{
    table_delete_all(txn, TABLE_DEFINITIONS, span_of(generation));
    for (size_t i = 0; i < files->count; i++)
        table_put(txn, TABLE_DEFINITIONS,
                  span_of(arena_printf(files->arena, "%s%s", generation, files->items[i].name)),
                  files->items[i].content);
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

static enum status add_from_disk(struct definition_files *files, const char *name, const char *path,
                                 struct error *err)
{
    struct buffer bytes = {0};
    enum status status = file_read(path, LARGEST_FILE, &bytes, err);
    struct span content = buffer_span(&bytes);
    if (status == STATUS_OK)
        *files = with_file(files, name, &content);
    buffer_free(&bytes);
    return status;
}

/* A file that cannot be read is not a file that was removed. */
static struct definition_files read_folder(const char *home, const struct definition_files *stored)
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
        const struct definition_file *old = file_named(stored, names.items[i]);
        if (add_from_disk(&files, names.items[i],
                          arena_printf(files.arena, "%s/%s", folder, names.items[i]),
                          &err) == STATUS_OK)
            continue;
        log_event(LOG_ERROR, "format", NULL, "%s", err.message);
        if (old)
            files = with_file(&files, old->name, &old->content);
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

uint64_t definitions_serial(struct txn *txn)
{
    return meta_number(txn, "definitions");
}

static enum status compile_stored(struct txn *txn, const char *generation,
                                  struct metamodel **metamodel, struct error *err)
{
    struct arena arena = {0};
    struct definition_files files = read_stored(txn, generation, &arena);
    enum status status = metamodel_new(files.items, files.count, metamodel, err);
    arena_free(&arena);
    return status;
}

enum status definitions_compile(struct txn *txn, struct metamodel **metamodel, struct error *err)
{
    return compile_stored(txn, IN_FORCE, metamodel, err);
}

enum status definitions_compile_previous(struct txn *txn, struct metamodel **metamodel,
                                         struct error *err)
{
    return compile_stored(txn, PREVIOUS, metamodel, err);
}

static bool is_served(struct txn *txn, const char *prefix)
{
    struct bitset records =
        index_select(txn, CURRENT_ALL, whole_log, FIELD_PREFIX, span_of(prefix));
    bool has_records = bitset_count(records) > 0;
    bitset_free(&records);
    return has_records || text_equal(prefix, "oai_dc");
}

/* Downstream harvesters rely on a prefix to keep its namespace and its records. */
static enum status check_fit(struct txn *txn, const struct metamodel *old,
                             const struct format *format, struct error *err)
{
    const struct format *before = old ? metamodel_format(old, format->prefix) : NULL;
    cJSON *registered = table_get_json(txn, TABLE_FORMATS, span_of(format->prefix));
    const char *uri = before ? before->namespace_uri : json_text(registered, "namespace");
    const char *lost = uri && !text_equal(uri, format->namespace_uri) ? uri : NULL;
    for (size_t i = 0; before && !lost && i < before->roots.count; i++)
        lost = name_list_has(format->roots, before->roots.items[i]) ? NULL : before->roots.items[i];
    enum status status = STATUS_OK;
    if (lost && is_served(txn, format->prefix))
        status = error_set(err, STATUS_INVALID,
                           "%s: the prefix '%s' stands for the %s '%s', and records are served "
                           "under it; keep that, or choose another prefix",
                           format->file, format->prefix, lost == uri ? "namespace" : "root", lost);
    cJSON_Delete(registered);
    return status;
}

static enum status compile_fitting(struct txn *txn, const struct definition_files *files,
                                   struct metamodel **metamodel, struct error *err)
{
    struct metamodel *old = NULL;
    definitions_compile(txn, &old, err);
    enum status status = metamodel_new(files->items, files->count, metamodel, err);
    if (status == STATUS_OK && !metamodel_format(*metamodel, "oai_dc"))
        status = error_set(err, STATUS_INVALID,
                           "the definition of oai_dc must keep its \"namespace\" and \"root\"");
    for (size_t i = 0; status == STATUS_OK && metamodel_format_at(*metamodel, i); i++)
        status = check_fit(txn, old, metamodel_format_at(*metamodel, i), err);
    metamodel_release(old);
    if (status != STATUS_OK) {
        metamodel_release(*metamodel);
        *metamodel = NULL;
    }
    return status;
}

static bool fits(struct txn *txn, const struct definition_files *files, struct error *err)
{
    struct metamodel *metamodel;
    bool is_fit = compile_fitting(txn, files, &metamodel, err) == STATUS_OK;
    metamodel_release(metamodel);
    return is_fit;
}

static void try_change(struct txn *txn, struct definition_files *good, const char *name,
                       const struct span *content, bool logs)
{
    struct error err;
    struct definition_files changed = with_file(good, name, content);
    if (fits(txn, &changed, &err))
        *good = changed;
    else if (logs)
        log_event(LOG_ERROR, "format", NULL,
                  "the change to " FORMATS_FOLDER "/%s is refused, and what was in force stays: %s",
                  name, err.message);
}

/* All changes if they fit together, else each that fits; twice, as one may need another. */
static struct definition_files take_what_fits(struct txn *txn,
                                              const struct definition_files *stored,
                                              const struct definition_files *wanted)
{
    struct error err;
    if (fits(txn, wanted, &err))
        return *wanted;
    struct definition_files good = *stored;
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < stored->count; i++) {
            if (!file_named(wanted, stored->items[i].name) &&
                file_named(&good, stored->items[i].name))
                try_change(txn, &good, stored->items[i].name, NULL, round);
        }
        for (size_t i = 0; i < wanted->count; i++) {
            if (!has_same(&good, &wanted->items[i]))
                try_change(txn, &good, wanted->items[i].name, &wanted->items[i].content, round);
        }
    }
    return good;
}

/* False if another process has changed the definitions meanwhile. */
static bool sync_once(struct store *store, const char *home, struct arena *arena,
                      struct metamodel **unsaved)
{
    struct txn *txn = txn_read(store);
    uint64_t serial = definitions_serial(txn);
    struct definition_files stored = read_stored(txn, IN_FORCE, arena);
    struct definition_files wanted = read_folder(home, &stored);
    struct definition_files good =
        are_same(&stored, &wanted) ? stored : take_what_fits(txn, &stored, &wanted);
    if (txn_end(txn, NULL) != STATUS_OK || are_same(&stored, &good))
        return true;
    txn = txn_write(store);
    if (definitions_serial(txn) != serial && txn_status(txn, NULL) == STATUS_OK) {
        txn_end(txn, NULL);
        return false;
    }
    write_stored(txn, PREVIOUS, &stored);
    write_stored(txn, IN_FORCE, &good);
    meta_next_number(txn, "definitions");
    struct error err;
    if (txn_commit(txn, &err) == STATUS_OK)
        log_event(LOG_INFO, "format", NULL, "the changed definitions are in force");
    else
        metamodel_new(good.items, good.count, unsaved, &err);
    return true;
}

void definitions_sync(struct store *store, const char *home, struct metamodel **unsaved)
{
    struct arena arena = {0};
    *unsaved = NULL;
    while (!sync_once(store, home, &arena, unsaved))
        arena_reset(&arena);
    arena_free(&arena);
}

static const char *prefix_in(struct span content, struct arena *arena)
{
    cJSON *json;
    struct error ignored;
    return json_parse(content, &json, &ignored) == STATUS_OK
               ? json_text(json_keep(json, arena), "prefix")
               : NULL;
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

static enum status add_companions(struct definition_files *added, const char *folder,
                                  struct error *err)
{
    struct name_list names = list_folder(folder, added->arena);
    enum status status = STATUS_OK;
    for (size_t before = 0; status == STATUS_OK && before != added->count;) {
        before = added->count;
        for (size_t i = 0; status == STATUS_OK && i < names.count; i++) {
            const char *name = names.items[i];
            if (!is_definition_name(name) && !file_named(added, name) && is_named_in(added, name))
                status = add_from_disk(added, name,
                                       arena_printf(added->arena, "%s/%s", folder, name), err);
        }
    }
    return status;
}

/* The file in force that has this prefix keeps its name; no other is overwritten. */
static const char *name_for(const struct definition_files *stored, const char *given,
                            const char *prefix)
{
    for (size_t i = 0; prefix && i < stored->count; i++) {
        const char *other = is_definition_name(stored->items[i].name)
                                ? prefix_in(stored->items[i].content, stored->arena)
                                : NULL;
        if (other && text_equal(other, prefix))
            return stored->items[i].name;
    }
    const char *name = is_definition_name(given) && *given != '.'
                           ? given
                           : arena_printf(stored->arena, "format-%s.json", given);
    for (unsigned n = 2; file_named(stored, name); n++)
        name = arena_printf(stored->arena, "%u-%s.json", n, given);
    return name;
}

enum status definitions_try(struct txn *txn, const char *path, struct definition_files *added,
                            const char **prefix, struct metamodel **metamodel, struct error *err)
{
    struct arena *arena = added->arena;
    const char *slash = strrchr(path, '/');
    const char *given = slash ? slash + 1 : path;
    struct definition_files files = read_stored(txn, IN_FORCE, arena);
    struct definition_files alone = {.arena = arena};
    *metamodel = NULL;
    enum status status = add_from_disk(&alone, given, path, err);
    if (status != STATUS_OK || !alone.count)
        return status;
    *prefix = prefix_in(alone.items->content, arena);
    *added = with_file(added, name_for(&files, given, *prefix), &alone.items->content);
    status = add_companions(
        added, slash ? arena_text(arena, (struct span){path, (size_t)(given - path)}) : ".", err);
    for (size_t i = 0; i < added->count; i++)
        files = with_file(&files, added->items[i].name, &added->items[i].content);
    return status == STATUS_OK ? compile_fitting(txn, &files, metamodel, err) : status;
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
