#include "metamodel/unmapped.h"

#include "base/memory.h"
#include "metamodel/shred.h"

/* An attribute that the definition tells elements apart by belongs in their paths. */
static void gather_tested_attributes(const struct state *state, struct keyset *names)
{
    for (size_t i = 0; i < state->edge_count; i++) {
        if (state->edges[i].attribute)
            keyset_add(names, span_of(state->edges[i].attribute));
        gather_tested_attributes(state->edges[i].target, names);
    }
}

static void add_path(const struct xml_fragment *fragment, uint32_t node,
                     const struct keyset *tested, struct buffer *path)
{
    const struct xml_node *element = &fragment->nodes[node];
    if (element->parent) {
        add_path(fragment, element->parent, tested, path);
        buffer_add_char(path, '/');
    }
    buffer_add(path, node ? element->name : ".");
    for (uint32_t i = element->attributes.start; node && i < element->attributes.end; i++) {
        const struct xml_attribute *attribute = &fragment->attributes[i];
        const char *value = fragment->values.data + attribute->value;
        if (keyset_find(tested, span_of(attribute->name), NULL) && span_trim(span_of(value)).length)
            buffer_printf(path, "[@%s='%s']", attribute->name, value);
    }
}

static bool holds_something(const struct xml_fragment *fragment, uint32_t node)
{
    const struct xml_node *element = &fragment->nodes[node];
    uint32_t start = element->text.start;
    for (uint32_t child = node + 1; child < element->end; child = fragment->nodes[child].end) {
        if (span_trim((struct span){fragment->text.data + start,
                                    fragment->nodes[child].text.start - start})
                .length)
            return true;
        start = fragment->nodes[child].text.end;
    }
    bool is_leaf = element->end == node + 1;
    return span_trim((struct span){fragment->text.data + start, element->text.end - start})
               .length ||
           (is_leaf && element->attributes.end > element->attributes.start);
}

void shred_and_find_unmapped(const struct format *format, const struct xml_fragment *fragment,
                             struct tuples *tuples, struct keyset *paths)
{
    bool *coverage = must_calloc(fragment->node_count, sizeof *coverage);
    struct keyset tested = {0};
    struct buffer path = {0};
    shred_and_cover(format, fragment, tuples, coverage);
    gather_tested_attributes(&format->start, &tested);
    for (uint32_t node = 0; node < fragment->node_count; node++) {
        if (coverage[node] || !holds_something(fragment, node))
            continue;
        path.length = 0;
        add_path(fragment, node, &tested, &path);
        keyset_add(paths, buffer_span(&path));
    }
    buffer_free(&path);
    keyset_free(&tested);
    free(coverage);
}
