#include "catalog/write/content.h"

#include "base/file.h"
#include "base/pack.h"
#include "catalog/formats.h"
#include "catalog/write/conditions.h"
#include "metamodel/dublin_core.h"
#include "metamodel/shred.h"

#include "catalog/links.h"
#include "store/log/packed_tuples.h"
#include "store/vocabulary.h"

enum { LARGEST_STYLESHEET = 16 * 1024 * 1024 };

struct folder {
    const char *path;
    struct arena *arena;
};

static bool read_from_folder(void *context, const char *name, struct span *content)
{
    const struct folder *folder = context;
    struct buffer bytes = {0};
    struct error ignored;
    bool is_read = file_read(arena_printf(folder->arena, "%s/%s", folder->path, name),
                             LARGEST_STYLESHEET, &bytes, &ignored) == STATUS_OK;
    *content = arena_span(folder->arena, buffer_span(&bytes));
    buffer_free(&bytes);
    return is_read;
}

const char *transform_path(const struct home *home, const struct source_config *source,
                           struct arena *arena)
{
    if (!source || !source->transform)
        return NULL;
    return arena_printf(arena, "%s%s%s", *source->transform == '/' ? "" : home->path,
                        *source->transform == '/' ? "" : "/", source->transform);
}

enum status intake_open(const struct home *home, const struct source_config *source,
                        struct arena *arena, struct intake *intake, struct error *err)
{
    *intake = (struct intake){.source = source->name, .is_strict = source->strict};
    const char *path = transform_path(home, source, arena);
    if (!path)
        return STATUS_OK;
    const char *name = strrchr(path, '/') + 1;
    struct folder folder = {arena_text(arena, (struct span){path, (size_t)(name - 1 - path)}),
                            arena};
    if (!file_stamp(path))
        return error_set(err, STATUS_USAGE, "the transform of source '%s', %s, is missing",
                         source->name, path);
    if (stylesheet_new(&(struct xml_files){read_from_folder, &folder}, name, arena,
                       &intake->transform, err) != STATUS_OK)
        return error_set(err, STATUS_USAGE, "the transform of source '%s', %s, cannot be used: %s",
                         source->name, path, err->message);
    return STATUS_OK;
}

static uint32_t mix_number(uint32_t fingerprint, uint64_t number)
{
    char bytes[sizeof number];
    pack_fixed_at(bytes, number, sizeof bytes);
    return fingerprint_mix(fingerprint, (struct span){bytes, sizeof bytes});
}

uint64_t content_fingerprint(struct txn *txn, const struct metamodel *metamodel,
                             const struct format *format, const struct stylesheet *transform)
{
    uint32_t shape = format->fingerprint;
    for (size_t i = 0; format->has_conditions && i < format->field_count; i++) {
        if (format->fields[i]->vocabulary)
            shape = mix_number(shape, vocabulary_serial(txn, format->fields[i]->vocabulary));
    }
    if (!format->roots.count) /* a new definition may claim what had none */
        shape = mix_number(shape, metamodel_roots_hash(metamodel));
    if (transform)
        shape = mix_number(shape, stylesheet_hash(transform));
    return (uint64_t)format->crosswalk_hash << 32 | shape;
}

static enum status make(struct workshop *workshop, struct view *view, const struct intake *intake,
                        const struct xml_fragment *fragment, struct content *content,
                        struct error *err)
{
    struct span as_it_came = fragment->xml;
    *content = (struct content){.namespace_uri = fragment->nodes->uri};
    if (intake->transform && stylesheet_apply(intake->transform, as_it_came, &workshop->arena,
                                              &fragment, err) != STATUS_OK)
        return error_set(err, STATUS_INVALID, "the source's transform failed on it: %s",
                         err->message);
    if (!fragment)
        return STATUS_OK;
    const struct format *format = metamodel_format_of(view->metamodel, fragment);
    content->format = format;
    content->prefix = format->prefix;
    content->xml = fragment->xml;
    content->original =
        intake->transform && !span_equal(as_it_came, fragment->xml) ? as_it_came : span_of("");
    content->flags = (dublin_core_is_valid(fragment) ? VERSION_VALID_DC : 0U) |
                     (xml_attribute_value(fragment, 0, "schemaLocation") ? VERSION_LOCATED : 0U);
    enum status status = format->roots.count
                             ? STATUS_OK
                             : format_register(view, fragment, intake->wish, &content->prefix, err);
    shred(format, fragment, &workshop->tuples);
    if (status == STATUS_OK && format->has_conditions)
        status = conditions_apply(view->txn, format, fragment, intake->is_strict, &workshop->tuples,
                                  err);
    if (intake->is_curated)
        links_add_tuples(format, fragment, intake->source, &workshop->tuples);
    workshop->tuples.fingerprint =
        content_fingerprint(view->txn, view->metamodel, format, intake->transform);
    workshop->packed.length = 0;
    tuples_pack(&workshop->packed, &workshop->tuples, fragment->xml);
    content->tuples = buffer_span(&workshop->packed);
    return status;
}

enum status content_make(struct workshop *workshop, struct view *view, const struct intake *intake,
                         const struct xml_fragment *fragment, struct content *content,
                         struct error *err)
{
    arena_reset(&workshop->arena);
    return make(workshop, view, intake, fragment, content, err);
}

enum status content_make_from_xml(struct workshop *workshop, struct view *view,
                                  const struct intake *intake, struct span xml,
                                  struct content *content, struct error *err)
{
    const struct xml_fragment *fragment;
    arena_reset(&workshop->arena);
    enum status status = xml_parse(xml, &workshop->arena, &fragment, err);
    return status == STATUS_OK ? make(workshop, view, intake, fragment, content, err) : status;
}

void workshop_free(struct workshop *workshop)
{
    tuples_free(&workshop->tuples);
    buffer_free(&workshop->packed);
    arena_free(&workshop->arena);
}

void entry_fill(struct entry *entry, const struct content *content, struct arena *arena)
{
    struct version *version = &entry->version;
    version->prefix = content->prefix;
    version->origin.namespace_uri = content->namespace_uri;
    version->flags = (version->flags & ~(unsigned)CONTENT_FLAGS) | content->flags |
                     (content->original.length ? VERSION_ALTERED : 0U);
    entry->xml = arena ? arena_span(arena, content->xml) : content->xml;
    entry->tuples = arena ? arena_span(arena, content->tuples) : content->tuples;
    entry->original = arena && content->original.length ? arena_span(arena, content->original)
                                                        : content->original;
    if (arena)
        version_keep(version, arena);
}

void content_note_terms(struct txn *txn, const struct metamodel *metamodel,
                        const struct entry *entry)
{
    const struct format *format = metamodel_format_for(metamodel, entry->version.prefix);
    struct tuples tuples = {0};
    if (format->has_conditions && tuples_unpack(entry->tuples, entry->xml, &tuples))
        conditions_note_terms(txn, format, &tuples);
    tuples_free(&tuples);
}

void content_append(struct txn *txn, const struct metamodel *metamodel, struct batch *batch)
{
    batch_append(batch, txn);
    for (size_t i = 0; i < batch->count; i++)
        content_note_terms(txn, metamodel, &batch->entries[i]);
}
