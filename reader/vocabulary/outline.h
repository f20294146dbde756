/* A vocabulary as a file gives it, gathered in memory because a file may name a class before it
 * describes it. A zeroed struct is an empty outline. */
#pragma once

#include "base/arena.h"
#include "base/keyset.h"

enum { DEEPEST_CLASS = 100 };

/* How fit a label is to be the one that is shown. */
enum label_rank { LABEL_SYNONYM, LABEL_BORROWED, LABEL_FOREIGN, LABEL_PLAIN, LABEL_ENGLISH };

struct topic {
    struct span notation, label; /* either may be empty */
    struct topic_name {
        struct topic_name *next;
        struct span text;
    } * synonyms;
    struct topic_link {
        struct topic_link *next;
        struct topic *parent;
    } * parents;
    enum label_rank rank;
    uint32_t number; /* from 1, in file order; 0 if it is no term */
    uint8_t depth;
    bool is_described, is_left_out;
};

struct outline {
    struct keyset ids;
    struct topic **by_id, **terms; /* `terms` is in file order */
    size_t by_id_capacity, term_count, term_capacity;
    unsigned depth;
    size_t size;        /* about the bytes that it takes */
    const char *excess; /* the limit that was passed; the outline is then of no use */
    struct arena arena;
};

static inline struct span topic_term(const struct topic *topic)
{
    return topic->notation.length ? topic->notation : topic->label;
}

/* A copy with its white space collapsed, which counts against the limits. */
struct span outline_keep(struct outline *outline, struct span text);

/* Adds a piece to a text that is to be kept. */
void outline_gather(struct outline *outline, struct buffer *text, struct span piece);

/* STATUS_INVALID once a limit was passed. Readers ask as they go. */
enum status outline_check(const struct outline *outline, struct error *err);

/* A topic without an id. */
struct topic *outline_blank_topic(struct outline *outline);

/* The topic that the file knows by this id. It becomes a term once it has a notation or label. */
struct topic *outline_topic(struct outline *outline, struct span id);

/* These ignore an empty text. The first notation counts; labels not shown become synonyms. */
void outline_add_notation(struct outline *outline, struct topic *topic, struct span text);
void outline_add_label(struct outline *outline, struct topic *topic, struct span text,
                       enum label_rank rank);
void outline_add_parent(struct outline *outline, struct topic *topic, struct topic *parent);

enum label_rank label_rank_of(struct span language);

/* Numbers the terms and drops links to what is none. STATUS_INVALID for a cycle or too deep a tree.
 */
enum status outline_finish(struct outline *outline, struct error *err);
void outline_free(struct outline *outline);
