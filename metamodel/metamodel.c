#include "metamodel/metamodel.h"

#include "base/embedded.h"
#include "base/memory.h"
#include "metamodel/definition/compiler.h"

#include <stdatomic.h>
#include <strings.h>

#define SHIPPED_FOLDER "metamodel/formats/"

struct metamodel {
    atomic_size_t references;
    struct arena arena;
    struct library library;
    struct format **formats;
    size_t format_count;
    const struct format *generic;
    uint32_t roots_hash;
};

static enum status add_definition(struct metamodel *metamodel, struct definition_file file,
                                  bool is_replaceable, struct error *err)
{
    struct library *library = &metamodel->library;
    cJSON *json;
    if (json_parse(file.content, &json, err) != STATUS_OK)
        return error_set(err, STATUS_INVALID, "%s: %s", file.name, err->message);
    const char *prefix = json_text(json_keep(json, &metamodel->arena), "prefix");
    struct definition definition = {arena_strdup(&metamodel->arena, file.name),
                                    prefix ? prefix : "", json, is_replaceable, NULL};
    const struct definition *same = prefix ? library_find(library, prefix) : NULL;
    size_t place = same ? (size_t)(same - library->definitions) : library->definition_count;
    if (same && !same->is_replaceable)
        return error_set(err, STATUS_INVALID, "%s: the prefix '%s' is taken by %s; choose another",
                         file.name, prefix, same->file);
    if (!same)
        library->definitions = arena_extend(&metamodel->arena, library->definitions,
                                            library->definition_count++, sizeof definition);
    definition.replaced = same ? arena_copy(&metamodel->arena, same, sizeof *same) : NULL;
    library->definitions[place] = definition;
    return STATUS_OK;
}

static enum status add_shipped(struct metamodel *metamodel, struct error *err)
{
    /* It comes first, as it settles the types of the fields that the others only name. */
    const struct embedded_file *common = embedded_find(SHIPPED_FOLDER "common.json");
    enum status status = add_definition(
        metamodel, (struct definition_file){common->path, common->content}, false, err);
    for (const struct embedded_file *file = embedded_files; file->path && status == STATUS_OK;
         file++) {
        if (file != common && span_starts_with(span_of(file->path), span_of(SHIPPED_FOLDER)) &&
            strstr(file->path, ".json"))
            status = add_definition(metamodel, (struct definition_file){file->path, file->content},
                                    true, err);
    }
    return status;
}

static enum status add_format(struct metamodel *metamodel, const struct definition *definition,
                              struct error *err)
{
    struct format *format = arena_alloc(&metamodel->arena, sizeof *format);
    enum status status = definition_compile(&metamodel->library, definition, format, err);
    for (size_t i = 0; status == STATUS_OK && i < format->roots.count; i++) {
        metamodel->roots_hash += fingerprint_mix(fingerprint_mix(0, span_of(format->namespace_uri)),
                                                 span_of(format->roots.items[i]));
        const struct format *rival =
            metamodel_recognise(metamodel, format->namespace_uri, format->roots.items[i]);
        if (rival)
            status =
                error_set(err, STATUS_INVALID,
                          "%s: the format '%s' already has this namespace and root; to replace "
                          "its definition, use its prefix",
                          format->file, rival->prefix);
    }
    if (text_equal(format->prefix, "generic"))
        metamodel->generic = format;
    if (format->roots.count) {
        metamodel->formats = arena_extend(&metamodel->arena, metamodel->formats,
                                          metamodel->format_count, sizeof(void *));
        metamodel->formats[metamodel->format_count++] = format;
    }
    return status;
}

struct given_files {
    const struct definition_file *files;
    size_t count;
};

static bool find_file(void *context, const char *name, struct span *content)
{
    const struct given_files *given = context;
    for (size_t i = 0; i < given->count; i++) {
        *content = given->files[i].content;
        if (text_equal(given->files[i].name, name))
            return true;
    }
    struct buffer path = {0};
    buffer_printf(&path, SHIPPED_FOLDER "%s", name);
    const struct embedded_file *shipped = embedded_find(buffer_text(&path));
    buffer_free(&path);
    if (shipped)
        *content = shipped->content;
    return shipped != NULL;
}

bool is_definition_name(const char *name)
{
    const char *ending = strrchr(name, '.');
    return ending && strcasecmp(ending, ".json") == 0;
}

static enum status find_targets(const struct metamodel *metamodel, struct format *format,
                                struct error *err)
{
    for (struct crosswalk *crosswalk = format->crosswalks;
         format->crosswalk_count && crosswalk < format->crosswalks + format->crosswalk_count;
         crosswalk++) {
        crosswalk->target = metamodel_format(metamodel, crosswalk->prefix);
        if (!crosswalk->target || !*crosswalk->target->namespace_uri)
            return error_set(err, STATUS_INVALID,
                             "%s: crosswalks.%s: no format with a namespace has this prefix; add "
                             "its definition first",
                             format->file, crosswalk->prefix);
    }
    return STATUS_OK;
}

static enum status compile_all(struct metamodel *metamodel, const struct definition_file *files,
                               size_t count, struct error *err)
{
    struct library *library = &metamodel->library;
    struct xml_files companions = {find_file, &(struct given_files){files, count}};
    library->arena = &metamodel->arena;
    library->files = &companions;
    enum status status = add_shipped(metamodel, err);
    for (size_t i = 0; status == STATUS_OK && i < count; i++)
        status = is_definition_name(files[i].name) ? add_definition(metamodel, files[i], false, err)
                                                   : STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < library->definition_count; i++)
        status = add_format(metamodel, &library->definitions[i], err);
    library->files = NULL;
    for (size_t i = 0; status == STATUS_OK && i < metamodel->format_count; i++)
        status = find_targets(metamodel, metamodel->formats[i], err);
    return status;
}

enum status metamodel_new(const struct definition_file *files, size_t count,
                          struct metamodel **metamodel, struct error *err)
{
    *metamodel = must_calloc(1, sizeof **metamodel);
    atomic_init(&(*metamodel)->references, 1);
    enum status status = compile_all(*metamodel, files, count, err);
    if (status != STATUS_OK) {
        metamodel_release(*metamodel);
        *metamodel = NULL;
    }
    return status;
}

struct metamodel *metamodel_retain(struct metamodel *metamodel)
{
    atomic_fetch_add(&metamodel->references, 1);
    return metamodel;
}

void metamodel_release(struct metamodel *metamodel)
{
    if (!metamodel || atomic_fetch_sub(&metamodel->references, 1) > 1)
        return;
    keyset_free(&metamodel->library.field_names);
    arena_free(&metamodel->arena);
    free(metamodel);
}

const struct format *metamodel_format_at(const struct metamodel *metamodel, size_t number)
{
    return number < metamodel->format_count ? metamodel->formats[number] : NULL;
}

const struct format *metamodel_format(const struct metamodel *metamodel, const char *prefix)
{
    for (size_t i = 0; i < metamodel->format_count; i++) {
        if (text_equal(metamodel->formats[i]->prefix, prefix))
            return metamodel->formats[i];
    }
    return NULL;
}

const struct format *metamodel_recognise(const struct metamodel *metamodel,
                                         const char *namespace_uri, const char *root)
{
    for (size_t i = 0; i < metamodel->format_count; i++) {
        const struct format *format = metamodel->formats[i];
        for (size_t k = 0; k < format->roots.count; k++) {
            if (text_equal(format->roots.items[k], root) &&
                text_equal(format->namespace_uri, namespace_uri))
                return format;
        }
    }
    return NULL;
}

const struct format *metamodel_format_of(const struct metamodel *metamodel,
                                         const struct xml_fragment *fragment)
{
    const struct format *format =
        metamodel_recognise(metamodel, fragment->nodes->uri, fragment->nodes->name);
    return format ? format : metamodel->generic;
}

const struct format *metamodel_format_for(const struct metamodel *metamodel, const char *prefix)
{
    const struct format *format = metamodel_format(metamodel, prefix);
    return format ? format : metamodel->generic;
}

uint32_t metamodel_roots_hash(const struct metamodel *metamodel)
{
    return metamodel->roots_hash;
}

bool metamodel_splits_at(const struct metamodel *metamodel, const char *namespace_uri,
                         const char *name)
{
    const struct format *format = metamodel_recognise(metamodel, namespace_uri, name);
    return format && name_list_has(format->splits, name);
}

const struct field *metamodel_field_at(const struct metamodel *metamodel, size_t number)
{
    const struct library *library = &metamodel->library;
    return number < library->field_names.count ? &library->fields[number].field : NULL;
}

const struct field *metamodel_field(const struct metamodel *metamodel, struct span name)
{
    char folded[LONGEST_FIELD_NAME];
    size_t number;
    if (name.length > sizeof folded)
        return NULL;
    for (size_t i = 0; i < name.length; i++)
        folded[i] = to_lower(name.data[i]);
    if (!keyset_find(&metamodel->library.field_names, (struct span){folded, name.length}, &number))
        return NULL;
    return metamodel_field_at(metamodel, number);
}
