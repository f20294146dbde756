/* Vocabularies as CSV: a row for each term, under a header that names the columns. */
#include "base/memory.h"
#include "reader/files/csv.h"
#include "reader/vocabulary/read.h"

#include <strings.h>

enum meaning { UNUSED, ID, NOTATION, LABEL, PARENT, LEVEL, SYNONYMS, MEANING_COUNT };

struct heading {
    enum meaning meaning;
    enum label_rank rank;
};

struct reading {
    struct outline *outline;
    struct heading *headings;
    size_t heading_count;
    struct open_row {
        struct topic *topic;
        unsigned long long level;
    } open[DEEPEST_CLASS + 1]; /* the last row and those above it */
    size_t open_count;
};

static struct heading heading_of(struct span cell)
{
    static const struct {
        const char *name;
        enum meaning meaning;
    } known[] = {{"id", ID},
                 {"notation", NOTATION},
                 {"term", NOTATION},
                 {"label", LABEL},
                 {"prefLabel", LABEL},
                 {"parent", PARENT},
                 {"level", LEVEL},
                 {"broader", PARENT},
                 {"synonyms", SYNONYMS},
                 {"altLabel", SYNONYMS}};
    struct span name = span_of("");
    span_split(&cell, '@', &name);
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (name.length == strlen(known[i].name) &&
            strncasecmp(name.data, known[i].name, name.length) == 0)
            return (struct heading){known[i].meaning, label_rank_of(cell)};
    }
    return (struct heading){UNUSED, LABEL_PLAIN};
}

static bool is_header(void *context, const struct csv_row *row)
{
    (void)context;
    for (size_t i = 0; i < row->count; i++) {
        enum meaning meaning = heading_of(row->cells[i]).meaning;
        if (meaning == ID || meaning == NOTATION || meaning == LABEL)
            return true;
    }
    return false;
}

static enum status take_level(struct reading *reading, struct topic *topic, struct span cell,
                              size_t line, struct error *err)
{
    unsigned long long level;
    if (!span_to_number(cell, UINT32_MAX, &level))
        return error_set(err, STATUS_INVALID, "line %zu: the level must be a number, not '%.*s'",
                         line, SPAN_ARGS(cell));
    while (reading->open_count && reading->open[reading->open_count - 1].level >= level)
        reading->open_count--;
    if (reading->open_count)
        outline_add_parent(reading->outline, topic, reading->open[reading->open_count - 1].topic);
    if (reading->open_count < COUNT_OF(reading->open)) /* deeper ones are refused later */
        reading->open[reading->open_count++] = (struct open_row){topic, level};
    return STATUS_OK;
}

static void take_cell(struct outline *outline, struct topic *topic, struct heading heading,
                      struct span cell)
{
    if (heading.meaning == LABEL)
        outline_add_label(outline, topic, cell, heading.rank);
    if (heading.meaning != PARENT && heading.meaning != SYNONYMS)
        return;
    char separator = heading.meaning == SYNONYMS && !span_contains(cell, "|") ? ';' : '|';
    for (struct span piece; span_split(&cell, separator, &piece);) {
        piece = span_trim(piece);
        if (heading.meaning == SYNONYMS)
            outline_add_label(outline, topic, piece, LABEL_SYNONYM);
        else if (piece.length)
            outline_add_parent(outline, topic, outline_topic(outline, piece));
    }
}

static enum status take_term(struct reading *reading, const struct csv_row *row, struct error *err)
{
    struct span first[MEANING_COUNT] = {0};
    size_t count = size_min(row->count, reading->heading_count);
    for (size_t i = 0; i < count; i++) {
        if (!first[reading->headings[i].meaning].length)
            first[reading->headings[i].meaning] = row->cells[i];
    }
    struct span notation = first[NOTATION].length ? first[NOTATION] : first[ID];
    struct span id = first[ID].length ? first[ID] : notation.length ? notation : first[LABEL];
    if (!id.length)
        return error_set(err, STATUS_INVALID, "line %zu: the row needs a notation or a label",
                         row->line);
    struct topic *topic = outline_topic(reading->outline, id);
    outline_add_notation(reading->outline, topic, notation);
    for (size_t i = 0; i < count; i++)
        take_cell(reading->outline, topic, reading->headings[i], row->cells[i]);
    return first[LEVEL].data && !first[PARENT].length
               ? take_level(reading, topic, first[LEVEL], row->line, err)
               : STATUS_OK;
}

static enum status take(void *context, const struct csv_row *row, struct error *err)
{
    struct reading *reading = context;
    if (reading->headings)
        return take_term(reading, row, err) == STATUS_OK ? outline_check(reading->outline, err)
                                                         : STATUS_INVALID;
    reading->heading_count = row->count;
    reading->headings = must_calloc(row->count, sizeof *reading->headings);
    for (size_t i = 0; i < row->count; i++)
        reading->headings[i] = heading_of(row->cells[i]);
    return STATUS_OK;
}

enum status read_csv_terms(struct stream *stream, struct outline *outline, struct error *err)
{
    struct reading reading = {.outline = outline};
    enum status status = csv_read(stream, &(struct csv_visitor){is_header, take, &reading}, err);
    free(reading.headings);
    for (size_t i = 0; status == STATUS_OK && i < outline->ids.count; i++) {
        if (!outline->by_id[i]->is_described)
            status = error_set(err, STATUS_INVALID, "the parent '%s' has no row; add one",
                               keyset_key(&outline->ids, i).data);
    }
    return status;
}
