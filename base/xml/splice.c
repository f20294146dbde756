/* A fragment's XML has no '<' or '>' but those of its markup. */
#include "base/xml/splice.h"

#include "base/text/escape.h"

static void copy_up_to(struct splice *splice, size_t end)
{
    if (end > splice->copied)
        buffer_add_bytes(&splice->out, splice->fragment->xml.data + splice->copied,
                         end - splice->copied);
    splice->copied = end > splice->copied ? end : splice->copied;
}

static size_t tag_start(const struct xml_fragment *fragment, uint32_t node)
{
    return (size_t)((const char *)memrchr(fragment->xml.data, '<',
                                          fragment->nodes[node].spelled.start) -
                    fragment->xml.data);
}

void splice_set_attribute(struct splice *splice, uint32_t node, const char *name, struct span value)
{
    const struct xml_fragment *fragment = splice->fragment;
    for (uint32_t i = fragment->nodes[node].attributes.start;
         i < fragment->nodes[node].attributes.end; i++) {
        const struct xml_attribute *attribute = &fragment->attributes[i];
        if (text_equal(attribute->name, name) && !*attribute->uri) {
            copy_up_to(splice, attribute->spelled.start);
            escape_xml_attribute(&splice->out, value);
            splice->copied = attribute->spelled.end;
            return;
        }
    }
    size_t start = tag_start(fragment, node);
    copy_up_to(splice, start + strcspn(fragment->xml.data + start, " />"));
    escape_xml_pair(&splice->out, name, value);
}

void splice_remove_element(struct splice *splice, uint32_t node)
{
    struct span xml = splice->fragment->xml;
    size_t start = tag_start(splice->fragment, node);
    while (start > splice->copied && is_space(xml.data[start - 1]))
        start--;
    copy_up_to(splice, start);
    size_t content_end = splice->fragment->nodes[node].spelled.end;
    splice->copied = content_end + strcspn(xml.data + content_end, ">") + 1;
}

void splice_append_element(struct splice *splice, const char *name, const char *attribute,
                           struct span value)
{
    struct span xml = splice->fragment->xml;
    struct span root = {xml.data + 1, strcspn(xml.data + 1, " />")};
    const char *colon = memchr(root.data, ':', root.length);
    size_t end = splice->fragment->nodes->spelled.end;
    bool is_empty = xml.data[end] == '/';
    while (!is_empty && is_space(xml.data[end - 1]))
        end--;
    copy_up_to(splice, end);
    buffer_printf(&splice->out, "%s<%.*s%s",
                  is_empty                  ? ">"
                  : is_space(xml.data[end]) ? "\n    "
                                            : "",
                  colon ? (int)(colon + 1 - root.data) : 0, root.data, name);
    escape_xml_pair(&splice->out, attribute, value);
    buffer_add(&splice->out, "/>");
    if (is_empty) {
        buffer_printf(&splice->out, "</%.*s>", SPAN_ARGS(root));
        splice->copied = xml.length;
    }
}

struct span splice_finish(struct splice *splice, struct arena *arena)
{
    copy_up_to(splice, splice->fragment->xml.length);
    struct span xml = arena_span(arena, buffer_span(&splice->out));
    buffer_free(&splice->out);
    return xml;
}
