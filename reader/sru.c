#include "reader/sru.h"

#include "base/text/escape.h"
#include "base/text/utf8.h"
#include "base/xml/scan.h"
#include "reader/mend.h"

#include <strings.h>

enum { LONGEST_QUOTE = 200, RECORD_DEPTH = 2 };

/* Totals are added up, and must stay exact in JSON. */
static const unsigned long long largest_total = 1ULL << 44;

struct reading {
    const struct metamodel *metamodel;
    struct arena *arena;
    struct sru_response *response;
    bool has_root, has_total, is_in_data;
    const char *refusal;
    struct place {
        const char *schema, *id;
        const struct xml_fragment *content;
    } place;
    struct buffer packed; /* a record that came as a string */
};

static bool is_diagnostic(const char *name, const char *uri)
{
    return text_equal(name, "diagnostic") && (!*uri || strstr(uri, "diagnostic"));
}

static bool is_wrapper(const struct reading *reading, const struct xml_tag *tag)
{
    if (text_equal(tag->uri, OAI_NAMESPACE))
        return text_equal(tag->name, "record") || text_equal(tag->name, "metadata");
    const char *word = strcasestr(tag->name, "collection");
    return word && !word[strlen("collection")] &&
           !metamodel_splits_at(reading->metamodel, tag->uri, tag->name);
}

/* A position is one hit: what follows its first record, such as holdings, is passed over. */
static enum xml_step start_in_data(void *context, const struct xml_tag *tag)
{
    const struct reading *reading = context;
    return reading->place.content ? XML_SKIP : is_wrapper(reading, tag) ? XML_ENTER : XML_CAPTURE;
}

static enum status take_data(void *context, const struct xml_fragment *fragment, struct error *err)
{
    (void)err;
    struct reading *reading = context;
    if (text_equal(fragment->nodes->uri, OAI_NAMESPACE) &&
        text_equal(fragment->nodes->name, "header"))
        reading->place.id = arena_text(reading->arena, xml_child_text(fragment, 0, "identifier"));
    else
        reading->place.content = xml_fragment_keep(fragment, reading->arena);
    return STATUS_OK;
}

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct reading *reading = context;
    if (reading->is_in_data)
        return start_in_data(reading, tag);
    if (!tag->depth) {
        reading->has_root = text_equal(tag->name, "searchRetrieveResponse");
        return reading->has_root ? XML_ENTER : XML_STOP;
    }
    reading->is_in_data = tag->depth == RECORD_DEPTH + 1 && text_equal(tag->name, "recordData");
    if (reading->is_in_data || (tag->depth == RECORD_DEPTH && text_equal(tag->name, "record")) ||
        (tag->depth == 1 &&
         (text_equal(tag->name, "records") || text_equal(tag->name, "diagnostics"))))
        return XML_ENTER;
    return XML_CAPTURE;
}

static void on_text(void *context, struct span text)
{
    struct reading *reading = context;
    if (reading->is_in_data)
        buffer_add_span(&reading->packed, text);
}

static const char *describe(const struct xml_fragment *diagnostic, struct arena *arena)
{
    static const char *const parts[] = {"uri", "message", "details"};
    const char *text = "diagnostic";
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        struct span part = utf8_cut(xml_child_text(diagnostic, 0, parts[i]), LONGEST_QUOTE);
        if (part.length)
            text = arena_printf(arena, "%s%s %.*s", text, i ? ":" : "", SPAN_ARGS(part));
    }
    return text;
}

static void take_diagnostic(struct reading *reading, const struct xml_fragment *diagnostic)
{
    /* Some hosts say of an empty result that position 1 is out of range. */
    bool is_about_no_hits =
        reading->has_total && !reading->response->total &&
        span_is(xml_child_text(diagnostic, 0, "uri"), "info:srw/diagnostic/1/61");
    if (!reading->refusal && !is_about_no_hits)
        reading->refusal = describe(diagnostic, reading->arena);
}

static enum status on_fragment(void *context, const struct xml_fragment *fragment,
                               struct error *err)
{
    struct reading *reading = context;
    struct sru_response *response = reading->response;
    if (reading->is_in_data)
        return take_data(reading, fragment, err);
    const char *name = fragment->nodes->name;
    struct span text = span_trim(xml_text(fragment, 0));
    unsigned long long number = 0;
    bool is_number = text.length && span_to_number(text, largest_total, &number);
    if (text_equal(name, "numberOfRecords")) {
        reading->has_total = is_number;
        response->total = number;
    } else if (text_equal(name, "recordPosition") && !response->position_count) {
        response->first_position = number;
    } else if (text_equal(name, "recordSchema")) {
        reading->place.schema = arena_text(reading->arena, text);
    } else if (text_equal(name, "recordIdentifier")) {
        reading->place.id = arena_text(reading->arena, text);
    } else if (text_equal(name, "diagnostic")) {
        take_diagnostic(reading, fragment);
    }
    return STATUS_OK;
}

/* By prefix, namespace or schema, or by SRU's identifier: info:srw/schema/1/marcxml-v1.1. */
static const struct format *format_named(const struct metamodel *metamodel, const char *schema)
{
    const char *slash = strrchr(schema, '/');
    const char *name = slash ? slash + 1 : schema;
    size_t length = strcspn(name, "-");
    const char *alias = strncasecmp(name, "marc", strlen("marc")) == 0   ? "marcxml"
                        : length == 2 && strncasecmp(name, "dc", 2) == 0 ? "oai_dc"
                                                                         : "";
    const struct format *format;
    for (size_t i = 0; (format = metamodel_format_at(metamodel, i)); i++) {
        if (text_equal(format->prefix, schema) || text_equal(format->prefix, alias) ||
            text_equal(format->namespace_uri, schema) ||
            (format->schema && text_equal(format->schema, schema)) ||
            (strlen(format->prefix) == length && strncasecmp(format->prefix, name, length) == 0))
            return format;
    }
    return NULL;
}

/* Leaves the record as it is if it cannot take the namespace. */
static void give_namespace(struct reading *reading, const char *uri)
{
    const struct xml_fragment *bare = reading->place.content;
    const struct xml_fragment *qualified;
    size_t name_end = 1 + strlen(bare->nodes->name);
    struct buffer xml = {0};
    struct error ignored;
    buffer_add_bytes(&xml, bare->xml.data, name_end);
    buffer_add(&xml, " xmlns=\"");
    escape_xml_attribute(&xml, span_of(uri));
    buffer_add_char(&xml, '"');
    buffer_add_span(&xml, span_from(bare->xml, name_end));
    if (xml_parse(buffer_span(&xml), reading->arena, &qualified, &ignored) == STATUS_OK)
        reading->place.content = qualified;
    buffer_free(&xml);
}

static const struct format *settle_format(struct reading *reading)
{
    const struct metamodel *metamodel = reading->metamodel;
    const struct xml_node *root = reading->place.content->nodes;
    const struct format *format = metamodel_recognise(metamodel, root->uri, root->name);
    if (format)
        return format;
    if (!*root->uri && reading->place.schema &&
        (format = format_named(metamodel, reading->place.schema))) {
        give_namespace(reading, format->namespace_uri);
        return format;
    }
    /* SRU's own Dublin Core is oai_dc under another root. */
    return text_equal(root->name, "dc") ? metamodel_format_for(metamodel, "oai_dc")
                                        : metamodel_format_of(metamodel, reading->place.content);
}

static void unpack(struct reading *reading)
{
    struct span xml = span_trim(buffer_span(&reading->packed));
    /* The text is UTF-8 by now, whatever its own declaration says. */
    const char *end = memmem(xml.data, xml.length, "?>", 2);
    if (end && span_starts_with(xml, span_of("<?xml ")))
        xml = span_from(xml, (size_t)(end + 2 - xml.data));
    struct xml_visitor visitor = {
        .start = start_in_data, .fragment = take_data, .context = reading};
    struct error ignored;
    if (xml_scan(xml, &visitor, &ignored) != STATUS_OK)
        reading->place.content = NULL;
}

static void add_record(struct reading *reading)
{
    struct sru_response *response = reading->response;
    struct arena *arena = reading->arena;
    const struct place *place = &reading->place;
    const struct format *format = settle_format(reading);
    const char *id = place->id && *place->id
                         ? place->id
                         : arena_text(arena, format_record_id(format, place->content, arena));
    response->records =
        arena_extend(arena, response->records, response->count, sizeof *response->records);
    response->records[response->count++] = (struct sru_record){id, format, place->content};
}

static void end_position(struct reading *reading)
{
    struct sru_response *response = reading->response;
    if (!reading->place.content)
        unpack(reading);
    const struct xml_fragment *content = reading->place.content;
    if (!content)
        response->warning = "a record was left out: it is not XML";
    else if (is_diagnostic(content->nodes->name, content->nodes->uri))
        response->warning = arena_printf(reading->arena, "a record was left out: %s",
                                         describe(content, reading->arena));
    else
        add_record(reading);
    response->position_count++;
    reading->place = (struct place){0};
    reading->packed.length = 0;
}

static enum status on_end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)err;
    struct reading *reading = context;
    if (depth == RECORD_DEPTH + 1)
        reading->is_in_data = false;
    else if (depth == RECORD_DEPTH && text_equal(name, "record"))
        end_position(reading);
    return STATUS_OK;
}

static enum status scan(struct span document, struct reading *reading, struct error *err)
{
    struct xml_visitor visitor = {.start = on_start,
                                  .text = on_text,
                                  .end = on_end,
                                  .fragment = on_fragment,
                                  .context = reading};
    *reading->response = (struct sru_response){0};
    enum status status = xml_scan(document, &visitor, err);
    buffer_free(&reading->packed);
    return status;
}

static enum status scan_mended(struct span bytes, struct reading *reading, struct error *err)
{
    struct buffer converted = {0};
    struct buffer mended = {0};
    struct faults faults = {0};
    mend(mend_encoding(bytes, &converted, &faults), span_of(""), &mended, &faults);
    enum status status = scan(buffer_span(&mended), reading, err);
    buffer_free(&mended);
    buffer_free(&converted);
    return status;
}

enum status sru_read(struct span bytes, const struct metamodel *metamodel, struct arena *arena,
                     struct sru_response *response, struct error *err)
{
    const struct reading fresh = {.metamodel = metamodel, .arena = arena, .response = response};
    struct reading reading = fresh;
    if (scan(bytes, &reading, err) != STATUS_OK) {
        reading = fresh;
        if (scan_mended(bytes, &reading, err) != STATUS_OK)
            return error_set(err, STATUS_INVALID,
                             "its answer is not well-formed XML (%s); check its URL", err->message);
    }
    if (!reading.has_root)
        return error_set(err, STATUS_INVALID,
                         "its answer is not an SRU searchRetrieveResponse; check its URL");
    if (reading.refusal && !response->count)
        return error_set(err, STATUS_INVALID, "it refused the search with %s", reading.refusal);
    if (!reading.has_total || response->total < response->position_count)
        return error_set(err, STATUS_INVALID,
                         "its numberOfRecords is missing or wrong; tell its operator");
    if (reading.refusal)
        response->warning = reading.refusal;
    return STATUS_OK;
}
