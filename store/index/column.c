#include "store/index/column.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "store/index/term.h"

enum { OFFSET_WIDTH = 4, LONGEST_LABEL = 2000 };

/* Dates and numbers are shown from their keys, and a code in its one normal spelling. */
static bool needs_label(const struct field *field, struct span key, struct span value)
{
    return field->is_facet && field->type != FIELD_DATE && field->scheme == SCHEME_NONE &&
           !span_equal(key, value);
}

static uint32_t key_number_of(struct column_writer *writer, struct span key)
{
    if (key.length <= LONGEST_TERM_PART)
        return (uint32_t)keyset_add(&writer->keys, key);
    struct buffer cut = {0};
    term_add_part(&cut, key);
    size_t number = keyset_add(&writer->keys, buffer_span(&cut));
    buffer_free(&cut);
    return (uint32_t)number;
}

void column_writer_add(struct column_writer *writer, const struct field *field, uint32_t place,
                       struct span key, struct span value)
{
    if (!field->is_facet && writer->cell_count &&
        writer->cells[writer->cell_count - 1].place == place)
        return; /* sorting goes by the first value */
    size_t count = writer->keys.count;
    uint32_t number = key_number_of(writer, key);
    if (number == count) {
        bool has_label =
            needs_label(field, key, value) || (field->is_facet && key.length > LONGEST_TERM_PART);
        pack_span(&writer->labels, utf8_cut(value, has_label ? LONGEST_LABEL : 0));
    }
    writer->cells = array_reserve(writer->cells, &writer->cell_capacity, writer->cell_count + 1,
                                  sizeof *writer->cells);
    writer->cells[writer->cell_count++] = (struct column_cell){place, number};
}

/* Returns each key's value number, for the caller to free(). */
static uint32_t *write_values(const struct column_writer *writer, struct buffer *column)
{
    size_t count = writer->keys.count;
    uint32_t *order = keyset_sorted(&writer->keys);
    uint32_t *ranks = must_calloc(count, sizeof *ranks);
    struct span *labels = must_calloc(count, sizeof *labels);
    struct unpacker in = {.rest = buffer_span(&writer->labels)};
    struct buffer values = {0};
    for (size_t i = 0; i < count; i++)
        labels[i] = unpack_span(&in);
    pack_number(column, count * OFFSET_WIDTH);
    for (uint32_t rank = 0; rank < count; rank++) {
        ranks[order[rank]] = rank;
        pack_fixed(column, values.length, OFFSET_WIDTH);
        pack_span(&values, keyset_key(&writer->keys, order[rank]));
        pack_span(&values, labels[order[rank]]);
    }
    pack_span(column, buffer_span(&values));
    buffer_free(&values);
    free(labels);
    free(order);
    return ranks;
}

void column_writer_finish(struct column_writer *writer, struct span field,
                          struct segment_rows *rows)
{
    if (!writer->cell_count)
        return;
    struct buffer column = {0};
    uint32_t *ranks = write_values(writer, &column);
    const struct column_cell *cell = writer->cells;
    const struct column_cell *end = cell + writer->cell_count;
    for (uint32_t place = 0; cell < end; place++) {
        size_t count = 0;
        while (cell + count < end && cell[count].place == place)
            count++;
        for (pack_number(&column, count); count; count--)
            pack_number(&column, ranks[cell++->key]);
    }
    segment_rows_add(rows, TABLE_COLUMNS, field, buffer_span(&column));
    buffer_free(&column);
    free(ranks);
}

void column_writer_free(struct column_writer *writer)
{
    keyset_free(&writer->keys);
    buffer_free(&writer->labels);
    free(writer->cells);
}

struct column column_of(const struct segment *segment, struct span bytes)
{
    struct column column = {.places.rest = bytes, .next_number = segment->first};
    column.offsets = unpack_span(&column.places);
    column.values = unpack_span(&column.places);
    column.value_count = (uint32_t)(column.offsets.length / OFFSET_WIDTH);
    return column;
}

struct column column_open(struct txn *txn, const struct segment *segment, const char *field)
{
    char key[sizeof segment->id + LONGEST_FIELD_NAME];
    size_t length = strnlen(field, LONGEST_FIELD_NAME);
    pack_fixed_at(key, segment->id, sizeof segment->id);
    memcpy(key + sizeof segment->id, field, length);
    struct span bytes;
    table_get(txn, TABLE_COLUMNS, (struct span){key, sizeof segment->id + length}, &bytes);
    struct column column = column_of(segment, bytes);
    if (bytes.length && column.places.damaged)
        txn_damaged(txn, "a column of segment", segment->first);
    return column;
}

struct column_value column_value(const struct column *column, uint32_t value_number)
{
    size_t offset =
        unpack_fixed_at(column->offsets.data + (size_t)value_number * OFFSET_WIDTH, OFFSET_WIDTH);
    struct unpacker in = {.rest =
                              span_from(column->values, size_min(offset, column->values.length))};
    struct column_value value = {.key = unpack_span(&in)};
    value.label = unpack_span(&in);
    if (!value.label.length)
        value.label = value.key;
    return value;
}

uint32_t column_rank(const struct column *column, struct span key)
{
    uint32_t low = 0;
    for (uint32_t high = column->value_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (span_compare(column_value(column, middle).key, key) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
