/* Formats, under the names that SRU's clients have for them. */
#include "base/memory.h"
#include "base/text/escape.h"
#include "base/text/names.h"
#include "base/xml/scan.h"
#include "catalog/read/audience.h"
#include "metamodel/dublin_core.h"
#include "store/index/term.h"
#include "web/sru/sru.h"

#define REGISTER "info:srw/schema/1/"
#define OWN_SCHEMAS "info:garner/schema/" /* followed by the prefix of a format in no namespace */
#define DC_ELEMENTS "http://purl.org/dc/elements/1.1/"
#define SRU_DC_NAMESPACE REGISTER "dc-schema"

enum { LONGEST_PREFIX = 255 };

/* SRU's own Dublin Core: the elements of oai_dc under another root. */
static const struct served_format sru_dc = {"dc", SRU_DC_NAMESPACE, SRU_DC_NAMESPACE};

/* A format's first row is its identifier; a name that ends in '.' stands for any minor version. */
static const struct alias {
    const char *prefix, *name;
} aliases[] = {
    {"marcxml", REGISTER "marcxml-v1.1"},
    {"mods", "http://www.loc.gov/mods/v3"},
    {"mods", REGISTER "mods-v3."},
};

static bool is_sru_dc(const struct served_format *format)
{
    return format->namespace_uri == sru_dc.namespace_uri;
}

const char *sru_schema_identifier(struct view *view, const struct served_format *format)
{
    if (is_sru_dc(format))
        return REGISTER "dc-v1.1";
    for (size_t i = 0; i < COUNT_OF(aliases); i++) {
        if (text_equal(aliases[i].prefix, format->prefix))
            return aliases[i].name;
    }
    return *format->namespace_uri ? format->namespace_uri
                                  : arena_printf(&view->arena, OWN_SCHEMAS "%s", format->prefix);
}

static void add_as_sru_dc(struct buffer *out, const struct xml_fragment *oai_dc)
{
    buffer_add(out,
               "<srw_dc:dc xmlns:srw_dc=\"" SRU_DC_NAMESPACE "\" xmlns:dc=\"" DC_ELEMENTS "\">");
    for (uint32_t node = 0; (node = xml_child(oai_dc, 0, node, NULL));) {
        const char *language = xml_attribute_value(oai_dc, node, "lang");
        buffer_printf(out, "<dc:%s", oai_dc->nodes[node].name);
        if (language)
            escape_xml_pair(out, "xml:lang", span_of(language));
        buffer_add_char(out, '>');
        escape_xml_text(out, xml_text(oai_dc, node));
        buffer_printf(out, "</dc:%s>", oai_dc->nodes[node].name);
    }
    buffer_add(out, "</srw_dc:dc>");
}

bool sru_render(struct view *view, struct record *record, const struct served_format *format,
                struct buffer *out)
{
    if (!is_sru_dc(format))
        return record_render(view, record, format, out) != NOT_IN_THIS_FORMAT;
    struct served_format oai_dc;
    struct buffer xml = {0};
    struct arena arena = {0};
    const struct xml_fragment *fragment;
    struct error ignored;
    bool is_rendered = format_named(view, OAI_DC_PREFIX, &oai_dc) &&
                       record_render(view, record, &oai_dc, &xml) != NOT_IN_THIS_FORMAT &&
                       xml_parse(buffer_span(&xml), &arena, &fragment, &ignored) == STATUS_OK;
    if (is_rendered)
        add_as_sru_dc(out, fragment);
    arena_free(&arena);
    buffer_free(&xml);
    return is_rendered;
}

/* Unlike OAI-PMH, SRU can carry a format that has no namespace, and so no schema location. */
static bool by_prefix(struct view *view, const char *prefix, struct served_format *format)
{
    if (!format_named(view, prefix, format))
        format->schema = format->namespace_uri;
    return format->namespace_uri != NULL;
}

static void append(struct view *view, struct served_formats *formats, struct served_format format)
{
    formats->items = arena_extend(&view->arena, formats->items, formats->count, sizeof format);
    formats->items[formats->count++] = format;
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
        append(view, &formats, format);
    }
    append(view, &formats, sru_dc);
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
    if (span_is(name, sru_dc.prefix) || span_is(name, REGISTER "dc-v1.1") ||
        span_is(name, SRU_DC_NAMESPACE) || span_is(name, DC_ELEMENTS)) {
        *format = sru_dc;
        return true;
    }
    if (span_starts_with(name, span_of(OWN_SCHEMAS)))
        name = span_from(name, strlen(OWN_SCHEMAS));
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
