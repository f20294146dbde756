/* Formats, under the names that SRU's clients have for them. */
#include "base/memory.h"
#include "base/text/names.h"
#include "catalog/read/audience.h"
#include "metamodel/dublin_core.h"
#include "store/index/term.h"
#include "web/sru/sru.h"

#define REGISTER "info:srw/schema/1/"

enum { LONGEST_PREFIX = 255 };

/* A format's first row is its identifier; a name that ends in '.' stands for any minor version. */
static const struct alias {
    const char *prefix, *name;
} aliases[] = {
    {OAI_DC_PREFIX, REGISTER "dc-v1.1"},
    {OAI_DC_PREFIX, "dc"},
    {OAI_DC_PREFIX, "http://purl.org/dc/elements/1.1/"},
    {"marcxml", REGISTER "marcxml-v1.1"},
    {"mods", "http://www.loc.gov/mods/v3"},
    {"mods", REGISTER "mods-v3."},
};

const char *sru_schema_identifier(const struct served_format *format)
{
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (text_equal(aliases[i].prefix, format->prefix))
            return aliases[i].name;
    }
    return *format->namespace_uri ? format->namespace_uri : format->prefix;
}

/* Unlike OAI-PMH, SRU can carry a format that has no namespace, and so no schema location. */
static bool by_prefix(struct view *view, const char *prefix, struct served_format *format)
{
    if (!format_named(view, prefix, format))
        format->schema = format->namespace_uri;
    return format->namespace_uri != NULL;
}

struct served_formats sru_schemas(struct view *view)
{
    struct served_formats formats = formats_of_repository(view);
    struct scope scope = view_scope(view);
    struct bitset readable = view_readable(view, whole_log);
    struct facet held = facet_count(&scope, FIELD_PREFIX, readable, LARGEST_FACET_LIMIT);
    for (size_t i = 0; i < held.count; i++) {
        const char *prefix = arena_text(&view->arena, held.values[i].value);
        struct served_format format;
        if (format_named(view, prefix, &format) || !by_prefix(view, prefix, &format))
            continue;
        formats.items = arena_extend(&view->arena, formats.items, formats.count, sizeof format);
        formats.items[formats.count++] = format;
    }
    bitset_free(&readable);
    return formats;
}

/* Formats may share a namespace: one that is in use goes first. */
static bool by_namespace(struct view *view, struct span uri, struct served_format *format)
{
    struct served_formats used = formats_of_repository(view);
    for (size_t i = 0; i < used.count; i++) {
        *format = used.items[i];
        if (span_is(uri, format->namespace_uri))
            return true;
    }
    const struct format *defined;
    for (size_t i = 0; (defined = metamodel_format_at(view->metamodel, i)); i++) {
        if (span_is(uri, defined->namespace_uri))
            return by_prefix(view, defined->prefix, format);
    }
    return false;
}

bool sru_schema_named(struct view *view, struct span name, struct served_format *format)
{
    if (!name.length)
        return by_prefix(view, OAI_DC_PREFIX, format);
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        struct span alias = span_of(aliases[i].name);
        if (alias.length && alias.data[alias.length - 1] == '.' ? span_starts_with(name, alias)
                                                                : span_equal(name, alias))
            return by_prefix(view, aliases[i].prefix, format);
    }
    if (name.length <= LONGEST_PREFIX && is_metadata_prefix(name))
        return by_prefix(view, arena_text(&view->arena, name), format);
    return by_namespace(view, name, format);
}
