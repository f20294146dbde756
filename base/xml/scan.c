#include "base/xml/scan.h"

#include "base/memory.h"
#include "base/xml/bounds.h"
#include "base/xml/capture.h"
#include "base/xml/entities.h"

#include <libxml/parser.h>
#include <pthread.h>

enum { MOST_NODES = 2 * 1024 * 1024, DEEPEST_DOCUMENT = 4 * XML_MAX_DEPTH };

struct scanner {
    xmlParserCtxt *parser;
    struct xml_input input;
    const struct xml_visitor *visitor;
    enum status status;
    struct error *err;
    bool stopped, input_ended;
    unsigned depth;     /* elements now open */
    enum xml_step step; /* what is being done with the element opened at `step_depth` */
    unsigned step_depth;
    struct xml_capture capture;
    struct xml_entities entities;
    struct xml_bounds bounds;
    struct xml_tag_attribute *attributes;
    size_t attribute_capacity;
    struct xml_binding *bindings;
    size_t binding_capacity;
    struct arena resolved; /* attribute values of the present tag */
    struct buffer scratch;
};

struct span xml_tag_value(const struct xml_tag *tag, const char *name)
{
    for (size_t i = 0; i < tag->attribute_count; i++) {
        if (text_equal(tag->attributes[i].name, name))
            return tag->attributes[i].value;
    }
    return span_of("");
}

/* xmlStopParser() frees the input under the feet of the code that reports an error, so the scan
 * ends by silencing the callbacks and running dry. */
static void stop(struct scanner *scanner, enum status status)
{
    scanner->status = status;
    scanner->stopped = true;
    if (scanner->parser)
        scanner->parser->disableSAX = 1;
}

static void stop_unless_ok(struct scanner *scanner, enum status status)
{
    if (status != STATUS_OK)
        stop(scanner, status);
}

static void fail_at(struct scanner *scanner, int line, struct span cause)
{
    stop(scanner, error_set(scanner->err, STATUS_INVALID, "line %d: %.*s", line, SPAN_ARGS(cause)));
}

static void fail(struct scanner *scanner, const char *cause)
{
    fail_at(scanner, scanner->parser->input->line, span_of(cause));
}

static void fail_if_over(struct scanner *scanner, const char *limit)
{
    if (limit && !scanner->stopped)
        fail(scanner, limit);
}

static void refuse(struct scanner *scanner, const char *reason)
{
    const struct xml_visitor *visitor = scanner->visitor;
    scanner->step = XML_SKIP;
    if (visitor->refused)
        stop_unless_ok(scanner, visitor->refused(visitor->context, reason, scanner->err));
    else
        fail(scanner, reason);
}

/* Tells whether events go into a fragment, which is refused once it has grown too large. */
static bool is_capturing(struct scanner *scanner)
{
    scanner->bounds.unreported = 0;
    if (scanner->stopped || scanner->step != XML_CAPTURE)
        return false;
    if (scanner->capture.xml.length > XML_MAX_FRAGMENT_SIZE)
        refuse(scanner, "the record is over the limit of 64 MiB");
    else if (scanner->capture.node_count > MOST_NODES)
        refuse(scanner, "the record is over the limit of 2 million elements");
    else if (scanner->depth - scanner->step_depth > XML_MAX_DEPTH)
        refuse(scanner, "the record's elements are nested deeper than the limit of 250");
    return scanner->step == XML_CAPTURE;
}

static struct span resolve(struct scanner *scanner, struct span value)
{
    scanner->scratch.length = 0;
    entities_resolve(&scanner->entities, value, &scanner->scratch);
    return buffer_span(&scanner->scratch);
}

static const char *uri_of(struct scanner *scanner, const xmlChar *given)
{
    const char *uri = given ? (const char *)given : "";
    if (!strchr(uri, '&'))
        return uri;
    struct span resolved = resolve(scanner, span_of(uri));
    return must_have((void *)xmlDictLookup(scanner->parser->dict, (const xmlChar *)resolved.data,
                                           (int)resolved.length));
}

static void read_attributes(struct scanner *scanner, struct xml_tag *tag, const xmlChar **given)
{
    scanner->attributes = array_reserve(scanner->attributes, &scanner->attribute_capacity,
                                        tag->attribute_count, sizeof *scanner->attributes);
    tag->attributes = scanner->attributes;
    if (scanner->resolved.blocks)
        arena_reset(&scanner->resolved);
    for (size_t i = 0; i < tag->attribute_count; i++, given += 5) {
        struct span value = {(const char *)given[3], (size_t)(given[4] - given[3])};
        if (memchr(value.data, '&', value.length))
            value = arena_span(&scanner->resolved, resolve(scanner, value));
        scanner->attributes[i] = (struct xml_tag_attribute){
            (const char *)given[0], (const char *)given[1], uri_of(scanner, given[2]), value};
    }
}

static void read_bindings(struct scanner *scanner, struct xml_tag *tag, const xmlChar **given)
{
    scanner->bindings = array_reserve(scanner->bindings, &scanner->binding_capacity,
                                      tag->binding_count, sizeof *scanner->bindings);
    tag->bindings = scanner->bindings;
    for (size_t i = 0; i < tag->binding_count; i++, given += 2)
        scanner->bindings[i] =
            (struct xml_binding){(const char *)given[0], uri_of(scanner, given[1])};
}

static void ask_visitor(struct scanner *scanner, const struct xml_tag *tag)
{
    scanner->step = scanner->visitor->start(scanner->visitor->context, tag);
    scanner->step_depth = tag->depth;
    if (scanner->step == XML_STOP)
        stop(scanner, STATUS_OK);
    else if (scanner->step == XML_CAPTURE)
        capture_begin(&scanner->capture);
    else if (scanner->step == XML_ENTER && tag->depth >= XML_MAX_DEPTH)
        fail(scanner, "elements are nested deeper than the limit of 250");
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
                     int binding_count, const xmlChar **bindings, int attribute_count,
                     int defaulted_count, const xmlChar **attributes)
{
    (void)defaulted_count;
    struct scanner *scanner = context;
    if (scanner->stopped)
        return;
    struct xml_tag tag = {
        .name = (const char *)name,
        .prefix = (const char *)prefix,
        .uri = uri_of(scanner, uri),
        .depth = scanner->depth++,
        .line = (uint32_t)scanner->parser->input->line,
        .attribute_count = (size_t)attribute_count,
        .binding_count = (size_t)binding_count,
    };
    read_bindings(scanner, &tag, bindings);
    read_attributes(scanner, &tag, attributes);
    capture_enter_scope(&scanner->capture, &tag);
    const char *limit = bounds_of_tag(tag.attribute_count, scanner->capture.scope_count);
    if (tag.depth > DEEPEST_DOCUMENT)
        fail(scanner, "elements are nested deeper than the limit of 250");
    else if (limit)
        fail(scanner, limit);
    else if (scanner->step == XML_ENTER)
        ask_visitor(scanner, &tag);
    if (is_capturing(scanner))
        capture_start_tag(&scanner->capture, &tag);
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri)
{
    (void)uri;
    struct scanner *scanner = context;
    const struct xml_visitor *visitor = scanner->visitor;
    if (is_capturing(scanner))
        capture_end_tag(&scanner->capture, (const char *)prefix, (const char *)name);
    if (scanner->stopped)
        return;
    unsigned depth = --scanner->depth;
    capture_leave_scope(&scanner->capture, depth);
    if (scanner->step == XML_ENTER) {
        if (visitor->end)
            stop_unless_ok(scanner,
                           visitor->end(visitor->context, (const char *)name, depth, scanner->err));
    } else if (depth == scanner->step_depth) {
        if (scanner->step == XML_CAPTURE && visitor->fragment) {
            struct xml_fragment fragment = capture_finish(&scanner->capture, scanner->parser->dict);
            stop_unless_ok(scanner, visitor->fragment(visitor->context, &fragment, scanner->err));
        }
        scanner->step = XML_ENTER;
    }
}

static void on_text(void *context, const xmlChar *characters, int length)
{
    struct scanner *scanner = context;
    struct span text = {(const char *)characters, (size_t)length};
    if (is_capturing(scanner))
        capture_text(&scanner->capture, text);
    else if (!scanner->stopped && scanner->step == XML_ENTER && scanner->visitor->text)
        scanner->visitor->text(scanner->visitor->context, text);
}

static void on_comment(void *context, const xmlChar *text)
{
    struct scanner *scanner = context;
    if (is_capturing(scanner))
        capture_comment(&scanner->capture, (const char *)text);
}

static void on_instruction(void *context, const xmlChar *target, const xmlChar *data)
{
    struct scanner *scanner = context;
    if (is_capturing(scanner))
        capture_instruction(&scanner->capture, (const char *)target, (const char *)data);
}

static void on_entity_declared(void *context, const xmlChar *name, int type,
                               const xmlChar *public_id, const xmlChar *system_id, xmlChar *content)
{
    (void)public_id, (void)system_id;
    struct scanner *scanner = context;
    if (type == XML_INTERNAL_GENERAL_ENTITY && content)
        entities_declare(&scanner->entities, (const char *)name, (const char *)content);
}

static void on_attribute_declared(void *context, const xmlChar *element, const xmlChar *name,
                                  int type, int presence, const xmlChar *usual,
                                  xmlEnumeration *choices)
{
    (void)element, (void)type, (void)presence;
    struct scanner *scanner = context;
    fail_if_over(scanner, bounds_of_declaration(&scanner->bounds, name, usual, choices));
    xmlFreeEnumeration(choices);
}

static xmlEntity *on_entity_used(void *context, const xmlChar *name)
{
    struct scanner *scanner = context;
    xmlEntity *entity = entities_use(&scanner->entities, (const char *)name);
    if (!scanner->stopped && scanner->entities.expanded > MOST_BYTES_EXPANDED)
        fail(scanner, "the document's entities expand to more than the limit of 16 MiB");
    return entity;
}

static void on_error(void *context, xmlError *error)
{
    struct scanner *scanner = context;
    /* An odd namespace name is still a name. */
    if (scanner->stopped || error->level < XML_ERR_ERROR || error->code == XML_WAR_NS_URI)
        return;
    if (error->code == XML_ERR_NO_MEMORY)
        out_of_memory();
    int line = scanner->parser && scanner->parser->input ? scanner->parser->input->line : 1;
    fail_at(scanner, error->line ? error->line : line, span_trim(span_of(error->message)));
}

/* libxml2 takes what one read gives as all there is to look ahead at, so each is filled. */
static int on_read(void *context, char *out, int size)
{
    struct scanner *scanner = context;
    int filled = 0;
    if (scanner->parser && scanner->parser->input)
        fail_if_over(scanner, bounds_of_reading(&scanner->bounds, scanner->parser, (size_t)size));
    while (filled < size && !scanner->stopped && !scanner->input_ended) {
        ssize_t count = scanner->input.read(scanner->input.context, out + filled,
                                            (size_t)(size - filled), scanner->err);
        if (count < 0)
            stop(scanner, STATUS_FAILED);
        else
            filled += (int)count;
        scanner->input_ended = count <= 0;
    }
    return filled;
}

static void scanner_free(struct scanner *scanner)
{
    xmlFreeDoc(scanner->parser->myDoc); /* made by libxml2 itself when a DOCTYPE has entities */
    xmlFreeParserCtxt(scanner->parser);
    capture_free(&scanner->capture);
    entities_free(&scanner->entities);
    arena_free(&scanner->resolved);
    buffer_free(&scanner->scratch);
    free(scanner->attributes);
    free(scanner->bindings);
}

enum status xml_scan_input(struct xml_input input, const struct xml_visitor *visitor,
                           struct error *err)
{
    xml_init();
    xmlSAXHandler handler = {
        .initialized = XML_SAX2_MAGIC,
        .startElementNs = on_start,
        .endElementNs = on_end,
        .characters = on_text,
        .ignorableWhitespace = on_text,
        .cdataBlock = on_text,
        .comment = on_comment,
        .processingInstruction = on_instruction,
        .entityDecl = on_entity_declared,
        .attributeDecl = on_attribute_declared,
        .getEntity = on_entity_used,
        .serror = on_error,
    };
    struct scanner scanner = {.input = input, .visitor = visitor, .err = err, .step = XML_ENTER};
    /* Errors of encoding conversion reach only the thread's own handler. */
    xmlStructuredErrorFunc outer_handler = xmlStructuredError;
    void *outer_context = xmlStructuredErrorContext;
    xmlSetStructuredErrorFunc(&scanner, on_error);
    scanner.parser = must_have(
        xmlCreateIOParserCtxt(&handler, &scanner, on_read, NULL, &scanner, XML_CHAR_ENCODING_NONE));
    xmlCtxtUseOptions(scanner.parser, XML_PARSE_NONET | XML_PARSE_HUGE);
    xmlParseDocument(scanner.parser);
    if (!scanner.stopped && !scanner.parser->wellFormed)
        fail(&scanner, "the XML is not well-formed");
    xmlSetStructuredErrorFunc(outer_context, outer_handler);
    scanner_free(&scanner);
    return scanner.status;
}

static ssize_t read_span(void *context, char *out, size_t size, struct error *err)
{
    (void)err;
    struct span *rest = context;
    size = size_min(size, rest->length);
    if (size)
        memcpy(out, rest->data, size);
    *rest = span_from(*rest, size);
    return (ssize_t)size;
}

enum status xml_scan(struct span document, const struct xml_visitor *visitor, struct error *err)
{
    return xml_scan_input((struct xml_input){read_span, &document}, visitor, err);
}

struct root_keeper {
    struct arena *arena;
    const struct xml_fragment **fragment;
};

static enum xml_step capture_root(void *context, const struct xml_tag *tag)
{
    (void)context, (void)tag;
    return XML_CAPTURE;
}

static enum status keep_root(void *context, const struct xml_fragment *fragment, struct error *err)
{
    (void)err;
    struct root_keeper *keeper = context;
    *keeper->fragment = xml_fragment_keep(fragment, keeper->arena);
    return STATUS_OK;
}

enum status xml_parse(struct span document, struct arena *arena,
                      const struct xml_fragment **fragment, struct error *err)
{
    struct root_keeper keeper = {arena, fragment};
    struct xml_visitor visitor = {.start = capture_root, .fragment = keep_root, .context = &keeper};
    return xml_scan(document, &visitor, err);
}

static _Thread_local const struct xml_files *lent_files;

void xml_lend_files(const struct xml_files *files)
{
    lent_files = files;
}

static xmlParserInput *load_lent_file(const char *url, const char *id, xmlParserCtxt *parser)
{
    (void)id;
    struct span content;
    const char *name = url && strrchr(url, '/') ? strrchr(url, '/') + 1 : url;
    if (!lent_files || !name || !parser || !lent_files->find(lent_files->context, name, &content))
        return NULL;
    xmlParserInputBuffer *bytes = must_have(
        xmlParserInputBufferCreateMem(content.data, (int)content.length, XML_CHAR_ENCODING_NONE));
    xmlParserInput *input = must_have(xmlNewIOInputStream(parser, bytes, XML_CHAR_ENCODING_NONE));
    input->filename = (const char *)xmlStrdup((const xmlChar *)name);
    return input;
}

static void init_once(void)
{
    xmlInitParser();
    xmlSetExternalEntityLoader(load_lent_file);
}

void xml_init(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, init_once);
}
