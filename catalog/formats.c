#include "catalog/formats.h"

#include "base/log.h"
#include "base/text/escape.h"
#include "base/text/names.h"
#include "catalog/links.h"
#include "metamodel/crosswalk.h"
#include "metamodel/dublin_core.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

enum { MOST_UNDEFINED_FORMATS = 1000, LONGEST_STEM = 40 };

static bool is_own_namespace(const char *uri)
{
    return is_uri(span_of(uri)) && !text_equal(uri, OAI_NAMESPACE);
}

bool format_named(struct view *view, const char *prefix, struct served_format *format)
{
    const struct format *defined = metamodel_format(view->metamodel, prefix);
    if (defined) {
        *format = (struct served_format){defined->prefix, defined->namespace_uri, defined->schema};
    } else {
        const cJSON *row =
            json_keep(table_get_json(view->txn, TABLE_FORMATS, span_of(prefix)), &view->arena);
        *format = (struct served_format){arena_strdup(&view->arena, prefix),
                                         json_text(row, "namespace"), json_text(row, "schema")};
    }
    return format->schema && format->namespace_uri && is_own_namespace(format->namespace_uri);
}

static void add_format(struct view *view, struct served_formats *formats, const char *prefix)
{
    struct served_format format;
    for (size_t i = 0; i < formats->count; i++) {
        if (text_equal(formats->items[i].prefix, prefix))
            return;
    }
    if (!format_named(view, prefix, &format))
        return;
    formats->items = arena_extend(&view->arena, formats->items, formats->count, sizeof format);
    formats->items[formats->count++] = format;
}

static void add_formats_from(struct view *view, struct served_formats *formats, const char *prefix)
{
    add_format(view, formats, OAI_DC_PREFIX);
    add_format(view, formats, prefix);
    const struct format *format = metamodel_format_for(view->metamodel, prefix);
    for (size_t i = 0; i < format->crosswalk_count; i++)
        add_format(view, formats, format->crosswalks[i].prefix);
}

struct served_formats formats_of_record(struct view *view, const struct version *version)
{
    struct served_formats formats = {0};
    add_formats_from(view, &formats, version->prefix);
    return formats;
}

struct served_formats formats_of_repository(struct view *view)
{
    struct served_formats formats = {0};
    struct buffer start = {0};
    struct bitset listed = current_numbers(view->txn, CURRENT_LISTED, whole_log);
    struct segments segments = segments_in(view->txn, whole_log, &view->arena);
    term_of_value(&start, FIELD_PREFIX, span_of(""));
    add_format(view, &formats, OAI_DC_PREFIX);
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        for (terms_open(&terms, view->txn, &segments.items[i], buffer_span(&start));
             terms_next(&terms);) {
            bool is_used = false;
            while (!is_used && postings_next(&terms.postings))
                is_used = bitset_has(listed, terms.postings.number);
            if (is_used)
                add_formats_from(view, &formats,
                                 arena_text(&view->arena, span_from(terms.term, start.length)));
        }
    }
    bitset_free(&listed);
    buffer_free(&start);
    return formats;
}

void formats_keep_servable(struct view *view, const char *prefix, struct range range,
                           struct bitset numbers)
{
    if (text_equal(prefix, OAI_DC_PREFIX))
        return;
    struct bitset servable = bitset_new(numbers.word_count * 64);
    index_collect(view->txn, range, FIELD_PREFIX, span_of(prefix), servable);
    const struct format *format;
    for (size_t i = 0; (format = metamodel_format_at(view->metamodel, i)); i++) {
        if (format_crosswalk(format, prefix))
            index_collect(view->txn, range, FIELD_PREFIX, span_of(format->prefix), servable);
    }
    bitset_and(numbers, servable);
    bitset_free(&servable);
}

/* Stored XML has no '>' within an attribute, and each attribute follows one space. */
static void add_with_location(struct buffer *out, struct span xml,
                              const struct served_format *format)
{
    const char *tag_end = memchr(xml.data, '>', xml.length);
    struct span tag = {xml.data, tag_end ? (size_t)(tag_end - xml.data) : 0};
    if (!tag.length || span_contains(tag, ":schemaLocation=\"") ||
        text_equal(format->schema, format->namespace_uri)) {
        buffer_add_span(out, xml);
        return;
    }
    tag.length -= tag_end[-1] == '/';
    buffer_add_span(out, tag);
    if (span_contains(tag, " xmlns:xsi=\"" XSI_NAMESPACE "\""))
        buffer_add(out, " xsi:schemaLocation=\"");
    else if (span_contains(tag, " xmlns:xsi="))
        buffer_add(out, " xmlns:xsi-2001=\"" XSI_NAMESPACE "\" xsi-2001:schemaLocation=\"");
    else
        buffer_add(out, " xmlns:xsi=\"" XSI_NAMESPACE "\" xsi:schemaLocation=\"");
    escape_xml_attribute(out, span_of(format->namespace_uri));
    buffer_add_char(out, ' ');
    escape_xml_attribute(out, span_of(format->schema));
    buffer_add_char(out, '"');
    buffer_add_span(out, span_from(xml, tag.length));
}

static bool convert(struct view *view, struct record *record, const struct served_format *format,
                    struct buffer *out)
{
    const struct version *version = &record->version;
    const struct crosswalk *crosswalk =
        format_crosswalk(metamodel_format(view->metamodel, version->prefix), format->prefix);
    struct buffer converted = {0};
    struct error err;
    bool is_converted = crosswalk && crosswalk_apply(crosswalk, record_xml(view->txn, record),
                                                     &converted, &err) == STATUS_OK;
    if (is_converted)
        add_with_location(out, buffer_span(&converted), format);
    else if (crosswalk)
        log_event(LOG_WARNING, "crosswalk", version->source, "%s cannot be served as %s: %s",
                  version->original_id, format->prefix, err.message);
    buffer_free(&converted);
    return is_converted;
}

bool record_can_render(struct view *view, struct record *record, const struct served_format *format)
{
    if (text_equal(format->prefix, OAI_DC_PREFIX) ||
        text_equal(format->prefix, record->version.prefix))
        return true;
    struct buffer unused = {0};
    bool is_converted = convert(view, record, format, &unused);
    buffer_free(&unused);
    return is_converted;
}

enum rendering record_render(struct view *view, struct record *record,
                             const struct served_format *format, struct buffer *out)
{
    const struct version *version = &record->version;
    links_hide(view, record);
    bool is_dublin_core = text_equal(format->prefix, OAI_DC_PREFIX);
    if (is_dublin_core ? version_is(version, VERSION_VALID_DC)
                       : text_equal(format->prefix, version->prefix)) {
        if (version_is(version, VERSION_LOCATED))
            record_add_xml(view->txn, record, out);
        else
            add_with_location(out, record_xml(view->txn, record), format);
        return RENDERED_AS_STORED;
    }
    if (convert(view, record, format, out))
        return RENDERED_BY_CROSSWALK;
    if (!is_dublin_core)
        return NOT_IN_THIS_FORMAT;
    dublin_core_write(out, record_tuples(view->txn, record));
    return RENDERED_BY_CROSSWALK;
}

static const char *registered_prefix(struct txn *txn, struct span key, struct arena *arena)
{
    struct span prefix;
    return table_get(txn, TABLE_META, key, &prefix) ? arena_text(arena, prefix) : NULL;
}

/* The location that the record itself gives for its namespace, or else the namespace. */
static const char *schema_of(const struct xml_fragment *fragment, struct arena *arena)
{
    struct buffer pairs = {0};
    buffer_add_collapsed(&pairs, span_of(xml_attribute_value(fragment, 0, "schemaLocation")));
    const char *schema = fragment->nodes->uri;
    for (struct span rest = buffer_span(&pairs), uri, location;
         span_split(&rest, ' ', &uri) && span_split(&rest, ' ', &location);) {
        if (span_is(uri, fragment->nodes->uri) && is_uri(location))
            schema = arena_text(arena, location);
    }
    buffer_free(&pairs);
    return schema;
}

/* OAI-PMH reserves "all". */
static bool is_taken(struct view *view, struct txn *txn, const char *prefix)
{
    return text_equal(prefix, "all") || metamodel_format(view->metamodel, prefix) ||
           table_get(txn, TABLE_FORMATS, span_of(prefix), NULL);
}

static const char *free_prefix(struct view *view, struct txn *txn, const char *wish,
                               const char *root)
{
    const char *prefix = wish && is_metadata_prefix(span_of(wish)) ? wish : OAI_DC_PREFIX;
    const char *stem =
        is_metadata_prefix(span_of(root)) && strlen(root) <= LONGEST_STEM ? root : "xml";
    for (unsigned n = 1; is_taken(view, txn, prefix); n++)
        prefix = n == 1 ? stem : arena_printf(&view->arena, "%s_%u", stem, n);
    return prefix;
}

enum status format_register(struct view *view, const struct xml_fragment *fragment,
                            const char *wish, const char **prefix, struct error *err)
{
    const struct xml_node *root = fragment->nodes;
    struct record_key hash = record_key_of(
        view->home->store, is_own_namespace(root->uri) ? "" : root->name, span_of(root->uri));
    char bytes[sizeof "format/" + sizeof hash.bytes] = "format/";
    memcpy(bytes + strlen(bytes), hash.bytes, sizeof hash.bytes);
    struct span key = {bytes, sizeof bytes};
    if ((*prefix = registered_prefix(view->txn, key, &view->arena)))
        return STATUS_OK;
    bool is_own = !txn_is_write(view->txn);
    struct txn *txn = is_own ? txn_write(view->home->store) : view->txn;
    if (is_own && (*prefix = registered_prefix(txn, key, &view->arena)))
        return txn_end(txn, err);
    if (table_count(txn, TABLE_FORMATS) >= MOST_UNDEFINED_FORMATS)
        txn_fail(txn, STATUS_INVALID,
                 "its format has no definition, and the limit of %d such formats is reached",
                 MOST_UNDEFINED_FORMATS);
    *prefix = arena_strdup(&view->arena, free_prefix(view, txn, wish, root->name));
    cJSON *row = json_keep(json_parse_object(span_of("")), &view->arena);
    json_set_text(row, "namespace", root->uri);
    json_set_text(row, "root", root->name);
    json_set_text(row, "schema", schema_of(fragment, &view->arena));
    table_put_json(txn, TABLE_FORMATS, span_of(*prefix), row);
    table_put(txn, TABLE_META, key, span_of(*prefix));
    return is_own ? txn_commit(txn, err) : txn_status(txn, err);
}
