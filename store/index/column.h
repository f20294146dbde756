/* One field's values for each version of a segment, for sorting and facets.
 *
 * A column holds an offset for each distinct value, the values in the order of their keys (a key,
 * and a label if the key is not fit to show), and then, for each place, a count and that many value
 * numbers. */
#pragma once

#include "base/pack.h"
#include "store/index/segment.h"

/* A zeroed struct is an empty writer. */
struct column_writer {
    struct keyset keys;
    struct buffer labels; /* packed, in the order of `keys` */
    struct column_cell {
        uint32_t place, key;
    } * cells;
    size_t cell_count, cell_capacity;
};

void column_writer_add(struct column_writer *writer, const struct field *field, uint32_t place,
                       struct span key, struct span value);
void column_writer_finish(struct column_writer *writer, struct span field,
                          struct segment_rows *rows);
void column_writer_free(struct column_writer *writer);

struct column {
    uint32_t value_count;
    struct span offsets, values;
    struct unpacker places;
    uint32_t next_number;
    uint32_t unread; /* values of the version before `next_number` */
};

struct column_value {
    struct span key, label;
};

/* A segment in which no version has the field gives an empty column. */
struct column column_open(struct txn *txn, const struct segment *segment, const char *field);
struct column column_of(const struct segment *segment, struct span bytes);
struct column_value column_value(const struct column *column, uint32_t value_number);

/* How many values have a key below this one. */
uint32_t column_rank(const struct column *column, struct span key);

/* Moves on to a version, which must lie after the last one. */
static inline void column_seek(struct column *column, uint32_t number)
{
    struct unpacker *in = &column->places;
    for (; column->next_number <= number && in->rest.length; column->next_number++) {
        for (; column->unread && in->rest.length; column->unread--)
            unpack_number(in);
        column->unread = in->rest.length ? (uint32_t)unpack_number(in) : 0;
    }
}

/* The numbers of that version's values, in document order; a value may come twice. */
static inline bool column_next(struct column *column, uint32_t *value_number)
{
    if (!column->unread)
        return false;
    column->unread--;
    *value_number = (uint32_t)unpack_number(&column->places);
    return *value_number < column->value_count && !column->places.damaged;
}
