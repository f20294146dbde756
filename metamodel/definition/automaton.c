#include "metamodel/format.h"

static bool same_text(const char *a, const char *b)
{
    return a && b ? text_equal(a, b) : a == b;
}

static bool same_name(const struct step *a, const struct step *b)
{
    return a->is_descendant == b->is_descendant && same_text(a->name, b->name) &&
           same_text(a->uri, b->uri);
}

static void note_attribute_test(struct edge *edge)
{
    const struct condition *test = edge->step->condition;
    if (!test || test->kind != IF_EQUALS || test->path.count != 1 ||
        span_trim(test->literal).length != test->literal.length)
        return;
    const struct step *step = test->path.steps;
    if (step->kind == STEP_ATTRIBUTE && !step->is_descendant && !step->uri) {
        edge->attribute = step->name;
        edge->value = test->literal;
    }
}

/* Edges of one name stand together, so that the shredder compares the name once. */
static struct state *add_edge(struct state *state, const struct step *step, struct arena *arena)
{
    struct edge edge = {.step = step, .target = arena_zeroed(arena, 1, sizeof *edge.target)};
    note_attribute_test(&edge);
    size_t place = state->edge_count;
    for (size_t i = 0; i < state->edge_count; i++) {
        const struct edge *other = &state->edges[i];
        if (!same_name(other->step, step))
            continue;
        place = i + 1;
        edge.repeats_name = true;
        if (edge.attribute && same_text(edge.attribute, other->attribute))
            edge.attribute = other->attribute;
    }
    state->edges = arena_extend(arena, state->edges, state->edge_count, sizeof edge);
    memmove(state->edges + place + 1, state->edges + place,
            (state->edge_count++ - place) * sizeof edge);
    state->edges[place] = edge;
    state->has_descendant_edges |= step->is_descendant;
    return edge.target;
}

static struct state *find_target(const struct state *state, const struct step *step)
{
    for (size_t i = 0; i < state->edge_count; i++) {
        const struct edge *edge = &state->edges[i];
        if (!edge->target->group && same_name(edge->step, step) &&
            span_equal(edge->step->spelled, step->spelled))
            return edge->target;
    }
    return NULL;
}

struct state *state_follow(struct state *state, struct path path, size_t group, struct arena *arena)
{
    for (size_t i = 0; i < path.count && path.steps[i].kind == STEP_ELEMENT; i++) {
        bool opens_group = group && i + 1 == path.count;
        struct state *target = opens_group ? NULL : find_target(state, &path.steps[i]);
        state = target ? target : add_edge(state, &path.steps[i], arena);
        if (opens_group)
            state->group = group;
    }
    return state;
}
