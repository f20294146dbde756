#include "base/xml/fragment.h"

#include <libxml/parser.h>

static void release_names(void *names)
{
    xmlDictFree(names);
}

struct xml_fragment *xml_fragment_keep(const struct xml_fragment *fragment, struct arena *arena)
{
    struct xml_fragment *copy = arena_copy(arena, fragment, sizeof *fragment);
    copy->xml = arena_span(arena, fragment->xml);
    copy->text = arena_span(arena, fragment->text);
    copy->values = arena_span(arena, fragment->values);
    copy->nodes = arena_copy(arena, fragment->nodes, fragment->node_count * sizeof *copy->nodes);
    copy->attributes = arena_copy(arena, fragment->attributes,
                                  fragment->attribute_count * sizeof *copy->attributes);
    xmlDictReference(fragment->names);
    arena_adopt(arena, fragment->names, release_names);
    return copy;
}

uint32_t xml_child(const struct xml_fragment *fragment, uint32_t parent, uint32_t after,
                   const char *name)
{
    const struct xml_node *nodes = fragment->nodes;
    for (uint32_t child = after ? nodes[after].end : parent + 1; child < nodes[parent].end;
         child = nodes[child].end) {
        if (!name || text_equal(nodes[child].name, name))
            return child;
    }
    return 0;
}

struct span xml_child_text(const struct xml_fragment *fragment, uint32_t parent, const char *name)
{
    uint32_t child = xml_child(fragment, parent, 0, name);
    return child ? span_trim(xml_text(fragment, child)) : span_of("");
}

const char *xml_attribute_value(const struct xml_fragment *fragment, uint32_t node,
                                const char *name)
{
    struct xml_range range = fragment->nodes[node].attributes;
    for (uint32_t i = range.start; i < range.end; i++) {
        if (text_equal(fragment->attributes[i].name, name))
            return fragment->values.data + fragment->attributes[i].value;
    }
    return NULL;
}
