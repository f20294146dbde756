/* SKOS as RDF/XML, in which nodes and their properties nest in turn. */
#include "reader/vocabulary/read.h"

#define SKOS "http://www.w3.org/2004/02/skos/core#"

enum role { DOCUMENT, NODE, OTHER_PROPERTY, BROADER, NARROWER, NOTATION, PREFERRED, SYNONYM };

struct level {
    enum role role;
    struct topic *subject;
    enum label_rank rank; /* by xml:lang, which is inherited, as is xml:base */
    struct span base;
};

struct reading {
    struct outline *outline;
    struct level levels[XML_MAX_DEPTH + 2]; /* by depth, from 1 */
    struct buffer text, id;
    bool is_in_literal; /* that is kept; notes and definitions may have any length */
};

static enum role role_of(const char *uri, const char *name)
{
    static const char *const names[] = {"broader",   "narrower", "notation",
                                        "prefLabel", "altLabel", "hiddenLabel"};
    static const enum role roles[] = {BROADER, NARROWER, NOTATION, PREFERRED, SYNONYM, SYNONYM};
    for (size_t i = 0; i < sizeof roles / sizeof *roles; i++) {
        if (text_equal(name, names[i]) && text_equal(uri, SKOS))
            return roles[i];
    }
    return OTHER_PROPERTY;
}

/* Schemes and collections have labels too, but are no terms. */
static void take_type(struct topic *subject, struct span name)
{
    subject->is_left_out |= span_is(name, "ConceptScheme") || span_is(name, "Collection") ||
                            span_is(name, "OrderedCollection");
}

/* The node that a tag names by a URI, an rdf:ID or an rdf:nodeID; NULL if it names none. */
static struct topic *named_node(struct reading *reading, const struct xml_tag *tag,
                                const struct level *level)
{
    bool is_node = level->role == NODE;
    struct span uri = xml_tag_value(tag, is_node ? "about" : "resource");
    struct span local = is_node ? xml_tag_value(tag, "ID") : span_of("");
    struct span blank = xml_tag_value(tag, "nodeID");
    struct span base = level->base;
    struct buffer *id = &reading->id;
    id->length = 0;
    if (blank.length) {
        buffer_printf(id, "_:%.*s", SPAN_ARGS(blank));
    } else if (local.length) {
        buffer_printf(id, "%.*s#%.*s", SPAN_ARGS(base), SPAN_ARGS(local));
    } else if (uri.length) {
        while (uri.data[0] != '#' && base.length && base.data[base.length - 1] != '/')
            base.length--;
        if (!span_contains(uri, ":"))
            buffer_add_span(id, base);
        buffer_add_span(id, uri);
    }
    return id->length ? outline_topic(reading->outline, buffer_span(id)) : NULL;
}

static void relate(struct reading *reading, const struct level *property, struct topic *object)
{
    if (property->role == BROADER)
        outline_add_parent(reading->outline, property->subject, object);
    else if (property->role == NARROWER)
        outline_add_parent(reading->outline, object, property->subject);
}

static void take_literal(struct reading *reading, const struct level *level, enum role role,
                         struct span text)
{
    if (role == NOTATION)
        outline_add_notation(reading->outline, level->subject, text);
    else if (role == PREFERRED || role == SYNONYM)
        outline_add_label(reading->outline, level->subject, text,
                          role == SYNONYM ? LABEL_SYNONYM : level->rank);
}

static void start_node(struct reading *reading, const struct xml_tag *tag, struct level *level)
{
    level->role = NODE;
    level->subject = named_node(reading, tag, level);
    if (!level->subject)
        level->subject = outline_blank_topic(reading->outline);
    if (text_equal(tag->uri, SKOS))
        take_type(level->subject, span_of(tag->name));
    relate(reading, level - 1, level->subject);
    for (size_t i = 0; i < tag->attribute_count; i++) {
        const struct xml_tag_attribute *each = &tag->attributes[i];
        if (each->uri)
            take_literal(reading, level, role_of(each->uri, each->name), each->value);
    }
}

static void start_property(struct reading *reading, const struct xml_tag *tag, struct level *level)
{
    level->role = role_of(tag->uri, tag->name);
    struct span resource = xml_tag_value(tag, "resource");
    if (text_equal(tag->name, "type") && span_starts_with(resource, span_of(SKOS)))
        take_type(level->subject, span_from(resource, strlen(SKOS)));
    struct topic *object =
        level->role == BROADER || level->role == NARROWER ? named_node(reading, tag, level) : NULL;
    if (object)
        relate(reading, level, object);
    if (span_is(xml_tag_value(tag, "parseType"), "Resource")) { /* it is a node as well */
        object = outline_blank_topic(reading->outline);
        relate(reading, level, object);
        *level = (struct level){NODE, object, level->rank, level->base};
    }
}

static enum xml_step start(void *context, const struct xml_tag *tag)
{
    struct reading *reading = context;
    if (reading->outline->excess)
        return XML_STOP;
    if (tag->depth > XML_MAX_DEPTH || span_is(xml_tag_value(tag, "parseType"), "Literal"))
        return XML_SKIP;
    struct level *level = &reading->levels[tag->depth + 1];
    struct span language = xml_tag_value(tag, "lang");
    struct span base = xml_tag_value(tag, "base");
    *level = level[-1];
    if (language.length)
        level->rank = label_rank_of(language);
    if (base.length)
        level->base = outline_keep(reading->outline, base);
    reading->text.length = 0;
    if (level->role == NODE)
        start_property(reading, tag, level);
    else if (tag->depth || !text_equal(tag->name, "RDF"))
        start_node(reading, tag, level);
    reading->is_in_literal = level->role >= NOTATION;
    return XML_ENTER;
}

static void take_text(void *context, struct span text)
{
    struct reading *reading = context;
    if (reading->is_in_literal)
        outline_gather(reading->outline, &reading->text, text);
}

static enum status end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)name, (void)err;
    struct reading *reading = context;
    const struct level *level = &reading->levels[depth + 1];
    take_literal(reading, level, level->role, buffer_span(&reading->text));
    reading->text.length = 0;
    reading->is_in_literal = level[-1].role >= NOTATION;
    return STATUS_OK;
}

enum status read_skos_concepts(struct stream *stream, struct outline *outline, struct error *err)
{
    struct reading reading = {.outline = outline,
                              .levels = {{DOCUMENT, NULL, LABEL_PLAIN, {"", 0}}}};
    struct xml_visitor visitor = {
        .start = start, .text = take_text, .end = end, .context = &reading};
    enum status status = vocabulary_scan(stream, outline, &visitor, err);
    buffer_free(&reading.text);
    buffer_free(&reading.id);
    return status;
}
