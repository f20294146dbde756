#include "metamodel/select.h"

static bool holds(const struct condition *condition, const struct step *step,
                  const struct xml_fragment *fragment, uint32_t node);

static bool fails_test(void *context, const struct selected *selected)
{
    const struct condition *test = context;
    struct span text = span_trim(selected->text);
    if (test->kind == IF_EQUALS) /* untrimmed too, for MARC's blank indicators */
        return !span_equal(text, test->literal) && !span_equal(selected->text, test->literal);
    if (test->kind == IF_STARTS_WITH)
        return !span_starts_with(text, test->literal);
    if (test->kind == IF_CONTAINS)
        return !memmem(text.data, text.length, test->literal.data, test->literal.length);
    return false;
}

/* Looks backwards and stops at the nearest match, so that many repeats stay linear. */
static bool is_first(const struct condition *before, const struct step *step,
                     const struct xml_fragment *fragment, uint32_t node)
{
    if (before && !holds(before, step, fragment, node))
        return false;
    uint32_t parent = fragment->nodes[node].parent;
    for (uint32_t other = node; other-- > parent + 1;) {
        const struct xml_node *sibling = &fragment->nodes[other];
        if (sibling->parent == parent && step_names(step, sibling->name, sibling->uri) &&
            (!before || holds(before, step, fragment, other)))
            return false;
    }
    return true;
}

static bool holds(const struct condition *condition, const struct step *step,
                  const struct xml_fragment *fragment, uint32_t node)
{
    switch (condition->kind) {
    case IF_FIRST:
        return is_first(condition->left, step, fragment, node);
    case IF_NOT:
        return !holds(condition->left, step, fragment, node);
    case IF_AND:
        return holds(condition->left, step, fragment, node) &&
               holds(condition->right, step, fragment, node);
    case IF_OR:
        return holds(condition->left, step, fragment, node) ||
               holds(condition->right, step, fragment, node);
    default:
        return !path_select(condition->path, fragment, node, fails_test, (void *)condition);
    }
}

bool step_admits(const struct step *step, const struct xml_fragment *fragment, uint32_t node)
{
    return !step->condition || holds(step->condition, step, fragment, node);
}

/* Comments and processing instructions stand in the XML but are no part of the text. */
static struct xml_range spelling_of(const struct xml_fragment *fragment, uint32_t node)
{
    struct xml_range range = fragment->nodes[node].spelled;
    bool is_plain = fragment->nodes[node].end == node + 1 &&
                    (range.end - range.start == xml_text(fragment, node).length ||
                     !memchr(fragment->xml.data + range.start, '<', range.end - range.start));
    return is_plain ? range : (struct xml_range){0};
}

static bool select_attributes(const struct step *step, const struct xml_fragment *fragment,
                              uint32_t node, selection_visitor *visit, void *context)
{
    struct xml_range range = fragment->nodes[node].attributes;
    for (uint32_t i = range.start; i < range.end; i++) {
        const struct xml_attribute *attribute = &fragment->attributes[i];
        if (!step_names(step, attribute->name, attribute->uri))
            continue;
        struct selected selected = {node, STEP_ATTRIBUTE,
                                    span_of(fragment->values.data + attribute->value),
                                    attribute->spelled};
        if (!visit(context, &selected))
            return false;
    }
    return true;
}

static bool select_texts(const struct step *step, const struct xml_fragment *fragment,
                         uint32_t node, selection_visitor *visit, void *context)
{
    const struct xml_node *nodes = fragment->nodes;
    uint32_t start = nodes[node].text.start;
    for (uint32_t child = node + 1;; child = nodes[child].end) {
        bool is_last = child >= nodes[node].end;
        uint32_t end = is_last ? nodes[node].text.end : nodes[child].text.start;
        struct selected selected = {node,
                                    STEP_TEXT,
                                    {fragment->text.data + start, end - start},
                                    spelling_of(fragment, node)};
        if (end > start && !visit(context, &selected))
            return false;
        if (is_last)
            return true;
        if (step->is_descendant && !select_texts(step, fragment, child, visit, context))
            return false;
        start = nodes[child].text.end;
    }
}

bool path_select(struct path path, const struct xml_fragment *fragment, uint32_t node,
                 selection_visitor *visit, void *context)
{
    if (!path.count)
        return visit(context, &(struct selected){node, STEP_ELEMENT, xml_text(fragment, node),
                                                 spelling_of(fragment, node)});
    const struct step *step = path.steps;
    const struct xml_node *nodes = fragment->nodes;
    bool goes_on = true;
    if (step->kind == STEP_TEXT)
        return select_texts(step, fragment, node, visit, context);
    if (step->kind == STEP_ATTRIBUTE) {
        uint32_t end = step->is_descendant ? nodes[node].end : node + 1;
        for (; goes_on && node < end; node++)
            goes_on = select_attributes(step, fragment, node, visit, context);
        return goes_on;
    }
    struct path rest = {path.steps + 1, path.count - 1};
    bool rest_covers_subtree = rest.count && rest.steps->is_descendant;
    for (uint32_t at = node + 1; goes_on && at < nodes[node].end;) {
        bool is_match =
            step_names(step, nodes[at].name, nodes[at].uri) && step_admits(step, fragment, at);
        if (is_match)
            goes_on = path_select(rest, fragment, at, visit, context);
        /* In a//b, an `a` within another would only give the same `b` again. */
        at = step->is_descendant && !(is_match && rest_covers_subtree) ? at + 1 : nodes[at].end;
    }
    return goes_on;
}

static bool note_unless_blank(void *context, const struct selected *selected)
{
    struct span *first = context;
    *first = span_trim(selected->text);
    return !first->length;
}

struct span path_first(struct path path, const struct xml_fragment *fragment, uint32_t node)
{
    struct span first = span_of("");
    path_select(path, fragment, node, note_unless_blank, &first);
    return first;
}
