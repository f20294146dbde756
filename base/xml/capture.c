#include "base/xml/capture.h"

#include "base/memory.h"
#include "base/text/escape.h"

void capture_enter_scope(struct xml_capture *capture, const struct xml_tag *tag)
{
    for (size_t i = 0; i < tag->binding_count; i++) {
        capture->scope = array_reserve(capture->scope, &capture->scope_capacity,
                                       capture->scope_count + 1, sizeof *capture->scope);
        capture->scope[capture->scope_count++] =
            (struct scoped_binding){tag->bindings[i], tag->depth, false};
    }
}

void capture_leave_scope(struct xml_capture *capture, unsigned depth)
{
    while (capture->scope_count && capture->scope[capture->scope_count - 1].depth >= depth)
        capture->scope_count--;
}

void capture_begin(struct xml_capture *capture)
{
    capture->xml.length = capture->text.length = 0;
    capture->values.length = capture->declarations.length = 0;
    capture->node_count = capture->attribute_count = 0;
    capture->open_node = 0;
    capture->tag_is_open = capture->uses_no_namespace = false;
    for (size_t i = 0; i < capture->scope_count; i++)
        capture->scope[i].declared = false;
}

static void write_name(struct buffer *out, const char *prefix, const char *name)
{
    if (prefix) {
        buffer_add(out, prefix);
        buffer_add_char(out, ':');
    }
    buffer_add(out, name);
}

static void declare(struct buffer *out, struct scoped_binding *scoped)
{
    const char *prefix = scoped->binding.prefix;
    buffer_add_char(out, ' ');
    write_name(out, prefix ? "xmlns" : NULL, prefix ? prefix : "xmlns");
    buffer_add(out, "=\"");
    escape_xml_attribute(out, span_of(scoped->binding.uri));
    buffer_add_char(out, '"');
    scoped->declared = true;
}

/* Sees to it that the root declares a prefix which only the envelope did. libxml2 keeps one copy
 * of each name, so pointers can be compared. */
static void use_prefix(struct xml_capture *capture, const char *prefix)
{
    for (size_t i = capture->scope_count; i--;) {
        struct scoped_binding *scoped = &capture->scope[i];
        if (scoped->binding.prefix != prefix)
            continue;
        if (scoped->declared)
            return;
        if (!scoped->binding.uri[0])
            break;
        declare(&capture->declarations, scoped);
        return;
    }
    capture->uses_no_namespace |= !prefix;
}

/* A value such as xsi:type="dcterms:URI" uses a prefix too. */
static void use_prefix_of_value(struct xml_capture *capture, const struct xml_tag_attribute *given)
{
    struct span rest = span_trim(given->value);
    struct span prefix;
    if (!span_contains(rest, ":")) {
        if (text_equal(given->uri, XSI_NAMESPACE) && text_equal(given->name, "type"))
            use_prefix(capture, NULL);
        return;
    }
    span_split(&rest, ':', &prefix);
    for (size_t i = capture->scope_count; i--;) {
        const char *bound = capture->scope[i].binding.prefix;
        if (bound && span_is(prefix, bound)) {
            use_prefix(capture, bound);
            return;
        }
    }
}

static void close_start_tag(struct xml_capture *capture)
{
    if (!capture->tag_is_open)
        return;
    buffer_add_char(&capture->xml, '>');
    capture->nodes[capture->open_node].spelled.start = (uint32_t)capture->xml.length;
    capture->tag_is_open = false;
}

static void add_attribute(struct xml_capture *capture, const struct xml_tag_attribute *given)
{
    struct buffer *xml = &capture->xml;
    if (given->prefix)
        use_prefix(capture, given->prefix);
    use_prefix_of_value(capture, given);
    buffer_add_char(xml, ' ');
    write_name(xml, given->prefix, given->name);
    buffer_add(xml, "=\"");
    uint32_t start = (uint32_t)xml->length;
    escape_xml_attribute(xml, given->value);
    capture->attributes = array_reserve(capture->attributes, &capture->attribute_capacity,
                                        capture->attribute_count + 1, sizeof *capture->attributes);
    capture->attributes[capture->attribute_count++] = (struct xml_attribute){
        given->name, given->uri, (uint32_t)capture->values.length, {start, (uint32_t)xml->length}};
    buffer_add_char(xml, '"');
    buffer_add_span(&capture->values, given->value);
    buffer_add_char(&capture->values, '\0');
}

void capture_start_tag(struct xml_capture *capture, const struct xml_tag *tag)
{
    close_start_tag(capture);
    buffer_add_char(&capture->xml, '<');
    write_name(&capture->xml, tag->prefix, tag->name);
    if (!capture->node_count)
        capture->root_name_end = capture->xml.length;
    for (size_t i = capture->scope_count - tag->binding_count; i < capture->scope_count; i++)
        declare(&capture->xml, &capture->scope[i]);
    use_prefix(capture, tag->prefix);
    uint32_t first_attribute = (uint32_t)capture->attribute_count;
    for (size_t i = 0; i < tag->attribute_count; i++)
        add_attribute(capture, &tag->attributes[i]);
    capture->nodes = array_reserve(capture->nodes, &capture->node_capacity, capture->node_count + 1,
                                   sizeof *capture->nodes);
    capture->nodes[capture->node_count] = (struct xml_node){
        .name = tag->name,
        .uri = tag->uri,
        .parent = capture->open_node,
        .line = tag->line,
        .attributes = {first_attribute, (uint32_t)capture->attribute_count},
        .text.start = (uint32_t)capture->text.length,
    };
    capture->open_node = (uint32_t)capture->node_count++;
    capture->tag_is_open = true;
}

void capture_end_tag(struct xml_capture *capture, const char *prefix, const char *name)
{
    struct xml_node *node = &capture->nodes[capture->open_node];
    node->end = (uint32_t)capture->node_count;
    node->text.end = (uint32_t)capture->text.length;
    node->spelled.end = (uint32_t)capture->xml.length;
    if (capture->tag_is_open) {
        node->spelled.start = node->spelled.end;
        buffer_add_char(&capture->xml, '/');
    } else {
        buffer_add(&capture->xml, "</");
        write_name(&capture->xml, prefix, name);
    }
    buffer_add_char(&capture->xml, '>');
    capture->tag_is_open = false;
    capture->open_node = node->parent;
}

void capture_text(struct xml_capture *capture, struct span text)
{
    if (!text.length)
        return;
    close_start_tag(capture);
    escape_xml_text(&capture->xml, text);
    buffer_add_span(&capture->text, text);
}

void capture_comment(struct xml_capture *capture, const char *text)
{
    close_start_tag(capture);
    buffer_printf(&capture->xml, "<!--%s-->", text);
}

void capture_instruction(struct xml_capture *capture, const char *target, const char *data)
{
    close_start_tag(capture);
    buffer_printf(&capture->xml, "<?%s%s%s?>", target, data ? " " : "", data ? data : "");
}

static void shift(struct xml_range *range, size_t by)
{
    range->start += (uint32_t)by;
    range->end += (uint32_t)by;
}

static void insert_declarations(struct xml_capture *capture)
{
    struct buffer *xml = &capture->xml;
    size_t length = capture->declarations.length;
    buffer_reserve(xml, length);
    char *place = xml->data + capture->root_name_end;
    memmove(place + length, place, xml->length - capture->root_name_end);
    memcpy(place, capture->declarations.data, length);
    xml->length += length;
    for (size_t i = 0; i < capture->node_count; i++)
        shift(&capture->nodes[i].spelled, length);
    for (size_t i = 0; i < capture->attribute_count; i++)
        shift(&capture->attributes[i].spelled, length);
}

struct xml_fragment capture_finish(struct xml_capture *capture, void *names)
{
    /* Or its bare elements would fall into the default namespace of the envelope it is served in.
     * A fragment whose root has no namespace is never put into such an envelope. */
    if (capture->uses_no_namespace && capture->nodes[0].uri[0])
        buffer_add(&capture->declarations, " xmlns=\"\"");
    if (capture->declarations.length)
        insert_declarations(capture);
    return (struct xml_fragment){
        .xml = buffer_span(&capture->xml),
        .nodes = capture->nodes,
        .node_count = (uint32_t)capture->node_count,
        .attributes = capture->attributes,
        .attribute_count = (uint32_t)capture->attribute_count,
        .text = buffer_span(&capture->text),
        .values = buffer_span(&capture->values),
        .names = names,
    };
}

void capture_free(struct xml_capture *capture)
{
    buffer_free(&capture->xml);
    buffer_free(&capture->text);
    buffer_free(&capture->values);
    buffer_free(&capture->declarations);
    free(capture->nodes);
    free(capture->attributes);
    free(capture->scope);
}
