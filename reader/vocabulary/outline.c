#include "reader/vocabulary/outline.h"

#include "base/memory.h"

enum { BEING_MEASURED = UINT8_MAX };
enum { LONGEST_TEXT = 64 * 1024, MOST_PARENTS = 1000, LARGEST_OUTLINE = 512 * 1024 * 1024 };
enum { ITEM_OVERHEAD = 32 }; /* of lists and tables */

static void count_item(struct outline *outline, size_t size)
{
    outline->size += size + ITEM_OVERHEAD;
    if (size > LONGEST_TEXT)
        outline->excess = "an id, a notation or a label is over the limit of 64 KiB; shorten it";
    else if (outline->size > LARGEST_OUTLINE)
        outline->excess = "the vocabulary is over the limit of 512 MiB in memory; split it";
}

enum status outline_check(const struct outline *outline, struct error *err)
{
    return outline->excess ? error_set(err, STATUS_INVALID, "%s", outline->excess) : STATUS_OK;
}

void outline_gather(struct outline *outline, struct buffer *text, struct span piece)
{
    if (text->length <= LONGEST_TEXT)
        buffer_add_span(text, piece);
    if (text->length > LONGEST_TEXT)
        count_item(outline, text->length);
}

struct topic *outline_blank_topic(struct outline *outline)
{
    count_item(outline, sizeof(struct topic));
    return arena_zeroed(&outline->arena, 1, sizeof(struct topic));
}

struct topic *outline_topic(struct outline *outline, struct span id)
{
    size_t count = outline->ids.count;
    size_t at = keyset_add(&outline->ids, id);
    if (at == count) {
        count_item(outline, id.length);
        outline->by_id =
            array_reserve(outline->by_id, &outline->by_id_capacity, count + 1, sizeof(void *));
        outline->by_id[at] = outline_blank_topic(outline);
    }
    return outline->by_id[at];
}

static void describe(struct outline *outline, struct topic *topic)
{
    if (!topic->is_described) {
        outline->terms = array_reserve(outline->terms, &outline->term_capacity,
                                       outline->term_count + 1, sizeof(void *));
        outline->terms[outline->term_count++] = topic;
        topic->is_described = true;
    }
}

struct span outline_keep(struct outline *outline, struct span text)
{
    struct buffer collapsed = {0};
    count_item(outline, text.length);
    buffer_add_collapsed(&collapsed, text);
    struct span kept = arena_span(&outline->arena, buffer_span(&collapsed));
    buffer_free(&collapsed);
    return kept;
}

static void add_synonym(struct outline *outline, struct topic *topic, struct span kept)
{
    struct topic_name *name = arena_alloc(&outline->arena, sizeof *name);
    *name = (struct topic_name){topic->synonyms, kept};
    topic->synonyms = name;
}

void outline_add_notation(struct outline *outline, struct topic *topic, struct span text)
{
    if (!span_trim(text).length || span_equal(text, topic->notation))
        return;
    describe(outline, topic);
    if (topic->notation.length)
        add_synonym(outline, topic, outline_keep(outline, text));
    else
        topic->notation = outline_keep(outline, text);
}

void outline_add_label(struct outline *outline, struct topic *topic, struct span text,
                       enum label_rank rank)
{
    if (!span_trim(text).length || (rank == LABEL_BORROWED && topic->label.length))
        return;
    if (rank <= topic->rank) {
        add_synonym(outline, topic, outline_keep(outline, text));
        return;
    }
    describe(outline, topic);
    if (topic->rank > LABEL_BORROWED)
        add_synonym(outline, topic, topic->label);
    topic->label = outline_keep(outline, text);
    topic->rank = rank;
}

void outline_add_parent(struct outline *outline, struct topic *topic, struct topic *parent)
{
    struct topic_link **end = &topic->parents;
    for (size_t count = 1; *end && !outline->excess; end = &(*end)->next, count++) {
        if ((*end)->parent == parent)
            return;
        if (count == MOST_PARENTS)
            outline->excess =
                arena_printf(&outline->arena,
                             "the class '%.*s' is over the limit of %d parents; check its links",
                             SPAN_ARGS(topic_term(topic)), MOST_PARENTS);
    }
    count_item(outline, sizeof **end);
    *end = arena_zeroed(&outline->arena, 1, sizeof **end);
    (*end)->parent = parent;
}

enum label_rank label_rank_of(struct span language)
{
    if (!language.length)
        return LABEL_PLAIN;
    bool is_english = language.length >= 2 && to_lower(language.data[0]) == 'e' &&
                      to_lower(language.data[1]) == 'n' &&
                      (language.length == 2 || language.data[2] == '-');
    return is_english ? LABEL_ENGLISH : LABEL_FOREIGN;
}

static void drop_outside_parents(struct topic *topic)
{
    for (struct topic_link **link = &topic->parents; *link;) {
        if ((*link)->parent->number)
            link = &(*link)->next;
        else
            *link = (*link)->next;
    }
}

static enum status refuse_depth(const struct topic *topic, struct error *err)
{
    return error_set(err, STATUS_INVALID,
                     "the class '%.*s' lies more than %d levels deep; check its parents",
                     SPAN_ARGS(topic_term(topic)), DEEPEST_CLASS);
}

/* Gives a depth to the topic and to all above it. */
static enum status measure(struct topic *start, struct error *err)
{
    struct topic *path[DEEPEST_CLASS] = {start};
    for (size_t length = 1; length;) {
        struct topic *topic = path[length - 1];
        const struct topic_link *link = topic->parents;
        size_t deepest = 0;
        topic->depth = BEING_MEASURED;
        for (; link && link->parent->depth && link->parent->depth != BEING_MEASURED;
             link = link->next)
            deepest = size_max(deepest, link->parent->depth);
        if (link && link->parent->depth)
            return error_set(err, STATUS_INVALID,
                             "the class '%.*s' lies beneath itself; remove its link to '%.*s'",
                             SPAN_ARGS(topic_term(topic)), SPAN_ARGS(topic_term(link->parent)));
        if (deepest == DEEPEST_CLASS || (link && length == DEEPEST_CLASS))
            return refuse_depth(start, err);
        if (link)
            path[length++] = link->parent;
        else
            path[--length]->depth = (uint8_t)(deepest + 1);
    }
    return STATUS_OK;
}

enum status outline_finish(struct outline *outline, struct error *err)
{
    uint32_t count = 0;
    for (size_t i = 0; i < outline->term_count; i++) {
        struct topic *topic = outline->terms[i];
        if (!topic->is_left_out) {
            outline->terms[count] = topic;
            topic->number = ++count;
        }
    }
    outline->term_count = count;
    for (size_t i = 0; i < count; i++)
        drop_outside_parents(outline->terms[i]);
    for (size_t i = 0; i < count; i++) {
        if (measure(outline->terms[i], err) != STATUS_OK)
            return STATUS_INVALID;
        outline->depth = (unsigned)size_max(outline->depth, outline->terms[i]->depth);
    }
    return STATUS_OK;
}

void outline_free(struct outline *outline)
{
    keyset_free(&outline->ids);
    free(outline->by_id);
    free(outline->terms);
    arena_free(&outline->arena);
}
