#include "metamodel/shred.h"

#include "base/keyset.h"
#include "base/memory.h"
#include "base/pack.h"
#include "metamodel/rule.h"
#include "metamodel/tree/tree.h"

/* Elements that nest in themselves can give the same text hundreds of times. */
enum { MOST_VALUE_BYTES = 128 * 1024 * 1024, MOST_VALUES = 4 * 1024 * 1024 };

/* A state that the open elements have reached. */
struct thread {
    const struct state *state;
    struct span group;
    bool is_waiting; /* it came from further up, so only its descendant edges apply */
};

struct shredder {
    const struct xml_fragment *fragment;
    const struct tree *tree; /* made when a computed field needs it */
    bool *coverage;          /* of each node; may be NULL */
    struct tuples *tuples;
    struct thread *threads; /* a stack, with a run for each open element */
    size_t thread_count, thread_capacity;
    uint32_t *repeats; /* so far, of each group */
    bool *has_value;   /* of each field, from a rule that is no fallback */
    struct fallback {
        size_t tuple, field;
    } * fallbacks;
    size_t fallback_count;
    struct keyset distinct;
    struct buffer scratch;
    size_t node_start; /* the first tuple of the present element */
    const struct rule *rule;
    struct span group;
    size_t value_bytes, value_count; /* repeats too */
};

static bool is_full(const struct shredder *shredder)
{
    return shredder->value_bytes > MOST_VALUE_BYTES || shredder->value_count > MOST_VALUES;
}

static bool is_fallback(const struct shredder *shredder, size_t tuple)
{
    size_t i = shredder->fallback_count;
    while (i && shredder->fallbacks[i - 1].tuple > tuple)
        i--;
    return i && shredder->fallbacks[i - 1].tuple == tuple;
}

/* Two paths of one field may reach the same place. A fallback cannot stand in for a value that is
 * none, as it will be dropped. */
static bool is_repeat(struct shredder *shredder, const struct tuple *tuple, size_t rule_start)
{
    if (shredder->rule->field->is_distinct) {
        shredder->scratch.length = 0;
        pack_number(&shredder->scratch,
                    shredder->rule->field->number * 2 + shredder->rule->is_fallback);
        buffer_add_span(&shredder->scratch, tuple->value);
        return !keyset_add_new(&shredder->distinct, buffer_span(&shredder->scratch));
    }
    enum { LOOK_BACK = 64 };
    for (size_t i = shredder->node_start; i < rule_start && i < shredder->node_start + LOOK_BACK;
         i++) {
        const struct tuple *other = &shredder->tuples->items[i];
        if (other->field.name == tuple->field.name && span_equal(other->value, tuple->value) &&
            span_equal(other->group, tuple->group) &&
            (shredder->rule->is_fallback || !is_fallback(shredder, i)))
            return true;
    }
    return false;
}

struct application {
    struct shredder *shredder;
    size_t rule_start;
};

static bool add_tuple(void *context, const struct selected *selected)
{
    const struct application *application = context;
    struct shredder *shredder = application->shredder;
    const struct rule *rule = shredder->rule;
    struct tuples *tuples = shredder->tuples;
    struct tuple tuple = {.field = rule->field->field, .group = shredder->group};
    if (shredder->coverage)
        rule_cover(rule, shredder->fragment, selected, shredder->coverage);
    if (is_full(shredder) ||
        !rule_value(rule, shredder->fragment, selected, &tuples->arena, &tuple))
        return true;
    shredder->value_bytes += tuple.value.length;
    shredder->value_count++;
    if (is_repeat(shredder, &tuple, application->rule_start))
        return true;
    if (rule->is_fallback) {
        shredder->fallbacks = arena_extend(&tuples->arena, shredder->fallbacks,
                                           shredder->fallback_count, sizeof *shredder->fallbacks);
        shredder->fallbacks[shredder->fallback_count++] =
            (struct fallback){tuples->count, rule->field->number};
    } else {
        shredder->has_value[rule->field->number] = true;
    }
    tuples_add(tuples, &tuple);
    return true;
}

/* The text lasts only for the call. */
static bool add_computed_tuple(void *context, const struct selected *selected)
{
    const struct application *application = context;
    struct selected kept = *selected;
    kept.text = arena_span(&application->shredder->tuples->arena, selected->text);
    return add_tuple(context, &kept);
}

static const struct tree *tree_of(struct shredder *shredder)
{
    if (!shredder->tree)
        shredder->tree = tree_new(shredder->fragment->xml, &shredder->tuples->arena);
    return shredder->tree;
}

static void push(struct shredder *shredder, struct thread thread, size_t run_start)
{
    for (size_t i = run_start; i < shredder->thread_count; i++) {
        struct thread *other = &shredder->threads[i];
        if (other->state == thread.state && other->group.data == thread.group.data) {
            other->is_waiting &= thread.is_waiting;
            return;
        }
    }
    shredder->threads = array_reserve(shredder->threads, &shredder->thread_capacity,
                                      shredder->thread_count + 1, sizeof thread);
    shredder->threads[shredder->thread_count++] = thread;
}

static struct span open_repeat(struct shredder *shredder, struct span outer, size_t group)
{
    shredder->scratch.length = 0;
    buffer_add_span(&shredder->scratch, outer);
    pack_number(&shredder->scratch, group);
    pack_number(&shredder->scratch, shredder->repeats[group]++);
    return arena_span(&shredder->tuples->arena, buffer_span(&shredder->scratch));
}

static void reach(struct shredder *shredder, const struct state *state, struct span group,
                  uint32_t node, size_t run_start)
{
    shredder->group = state->group ? open_repeat(shredder, group, state->group) : group;
    for (size_t i = 0; i < state->rule_count; i++) {
        struct application application = {shredder, shredder->tuples->count};
        shredder->rule = state->rules[i];
        if (shredder->rule->xpath.expression)
            xpath_select(shredder->rule->xpath, tree_of(shredder), node, add_computed_tuple,
                         &application);
        else
            path_select(shredder->rule->tail, shredder->fragment, node, add_tuple, &application);
    }
    if (state->edge_count)
        push(shredder, (struct thread){state, shredder->group, false}, run_start);
}

/* Empty unless just one attribute has this local name: type and xlink:type can stand together. */
static struct span sole_value(const struct xml_fragment *fragment, uint32_t node, const char *name)
{
    const char *value = NULL;
    struct xml_range range = fragment->nodes[node].attributes;
    for (uint32_t i = range.start; i < range.end; i++) {
        if (text_equal(fragment->attributes[i].name, name))
            value = value ? "" : fragment->values.data + fragment->attributes[i].value;
    }
    return span_trim(span_of(value));
}

static void advance(struct shredder *shredder, struct thread thread, uint32_t node,
                    size_t run_start)
{
    const struct xml_fragment *fragment = shredder->fragment;
    const struct xml_node *element = &fragment->nodes[node];
    const char *attribute = NULL;
    struct span value = {0};
    bool is_named = false;
    for (size_t i = 0; i < thread.state->edge_count; i++) {
        const struct edge *edge = &thread.state->edges[i];
        if (!edge->repeats_name)
            is_named = (edge->step->is_descendant || !thread.is_waiting) &&
                       step_names(edge->step, element->name, element->uri);
        if (!is_named)
            continue;
        if (edge->attribute && edge->attribute != attribute) {
            attribute = edge->attribute;
            value = sole_value(fragment, node, attribute);
        }
        if (edge->attribute && value.length ? span_equal(value, edge->value)
                                            : step_admits(edge->step, fragment, node))
            reach(shredder, edge->target, thread.group, node, run_start);
    }
    if (thread.state->has_descendant_edges)
        push(shredder, (struct thread){thread.state, thread.group, true}, run_start);
}

/* The threads from `run_start` to the top of the stack are those of `parent`. */
static void visit_children(struct shredder *shredder, uint32_t parent, size_t run_start)
{
    const struct xml_node *nodes = shredder->fragment->nodes;
    size_t run_end = shredder->thread_count;
    for (uint32_t child = parent + 1; run_start < run_end && child < nodes[parent].end;
         child = nodes[child].end) {
        shredder->node_start = shredder->tuples->count;
        for (size_t i = run_start; i < run_end; i++)
            advance(shredder, shredder->threads[i], child, run_end);
        visit_children(shredder, child, run_end);
        shredder->thread_count = run_end;
    }
}

static void drop_needless_fallbacks(struct shredder *shredder)
{
    struct tuples *tuples = shredder->tuples;
    size_t kept = 0;
    for (size_t i = 0, next = 0; i < tuples->count; i++) {
        bool is_next = next < shredder->fallback_count && shredder->fallbacks[next].tuple == i;
        if (!is_next || !shredder->has_value[shredder->fallbacks[next].field])
            tuples->items[kept++] = tuples->items[i];
        next += is_next;
    }
    tuples->count = kept;
}

void shred_and_cover(const struct format *format, const struct xml_fragment *fragment,
                     struct tuples *tuples, bool *coverage)
{
    tuples_clear(tuples);
    tuples->fingerprint = format->fingerprint;
    struct shredder shredder = {
        .fragment = fragment,
        .tuples = tuples,
        .coverage = coverage,
        .repeats = arena_zeroed(&tuples->arena, format->group_count + 1, sizeof(uint32_t)),
        .has_value = arena_zeroed(&tuples->arena, format->field_count, sizeof(bool)),
    };
    reach(&shredder, &format->start, span_of(NULL), 0, 0);
    visit_children(&shredder, 0, 0);
    if (shredder.fallback_count)
        drop_needless_fallbacks(&shredder);
    free(shredder.threads);
    keyset_free(&shredder.distinct);
    buffer_free(&shredder.scratch);
}

void shred(const struct format *format, const struct xml_fragment *fragment, struct tuples *tuples)
{
    shred_and_cover(format, fragment, tuples, NULL);
}
