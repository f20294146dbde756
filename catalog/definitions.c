#include "catalog/definitions.h"

#include "base/log.h"
#include "base/memory.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#define IN_FORCE "now/"
#define PREVIOUS "was/"

static struct definition_files read_stored(struct txn *txn, const char *generation,
                                           struct arena *arena)
{
    struct definition_files files = {.arena = arena};
    for (struct scan scan = scan_of(txn, TABLE_DEFINITIONS, span_of(generation)); scan_next(&scan);)
        files = definition_files_with(
            &files, arena_text(arena, span_from(scan.row.key, strlen(generation))),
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
    struct definition_files changed = definition_files_with(good, name, content);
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
            if (!definition_files_find(wanted, stored->items[i].name) &&
                definition_files_find(&good, stored->items[i].name))
                try_change(txn, &good, stored->items[i].name, NULL, round);
        }
        for (size_t i = 0; i < wanted->count; i++) {
            if (!definition_files_hold(&good, &wanted->items[i]))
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
    struct definition_files wanted = definition_files_of_home(home, &stored);
    struct definition_files good =
        definition_files_equal(&stored, &wanted) ? stored : take_what_fits(txn, &stored, &wanted);
    if (txn_end(txn, NULL) != STATUS_OK || definition_files_equal(&stored, &good))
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
    for (unsigned n = 2; definition_files_find(stored, name); n++)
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
    enum status status = definition_files_add(&alone, given, path, err);
    if (status != STATUS_OK || !alone.count)
        return status;
    *prefix = prefix_in(alone.items->content, arena);
    *added = definition_files_with(added, name_for(&files, given, *prefix), &alone.items->content);
    status = definition_files_add_named(
        added, slash ? arena_text(arena, (struct span){path, (size_t)(given - path)}) : ".", err);
    for (size_t i = 0; i < added->count; i++)
        files = definition_files_with(&files, added->items[i].name, &added->items[i].content);
    return status == STATUS_OK ? compile_fitting(txn, &files, metamodel, err) : status;
}
