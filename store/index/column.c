#include "store/index/column.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "store/index/term.h"

enum { OFFSET_WIDTH = 4, LONGEST_LABEL = 2000 };

static void end_place(struct column_writer *writer)
{
    pack_number(&writer->places, writer->pending_count);
    buffer_add_span(&writer->places, buffer_span(&writer->pending));
    writer->pending.length = writer->pending_count = 0;
}

/* Dates and numbers are shown from their keys, and a code in its one normal spelling. */
static bool needs_label(const struct field *field, struct span key, struct span value)
{
    return field->is_facet && field->type != FIELD_DATE && field->scheme == SCHEME_NONE &&
           !span_equal(key, value);
}

void column_writer_add(struct column_writer *writer, const struct field *field, uint32_t place,
                       struct span key, struct span value)
{
    for (; writer->next_place <= place; writer->next_place++) {
        if (writer->next_place)
            end_place(writer);
    }
    if (!field->is_facet && writer->pending_count)
        return; /* sorting goes by the first value */
    size_t count = writer->keys.count;
    size_t number = keyset_add(&writer->keys, key);
    if (number == count) {
        pack_fixed(&writer->offsets, writer->values.length, OFFSET_WIDTH);
        if (key.length > LONGEST_TERM_PART) {
            struct buffer cut = {0};
            term_add_part(&cut, key);
            pack_span(&writer->values, buffer_span(&cut));
            buffer_free(&cut);
        } else {
            pack_span(&writer->values, key);
        }
        bool has_label =
            needs_label(field, key, value) || (field->is_facet && key.length > LONGEST_TERM_PART);
        pack_span(&writer->values, utf8_cut(value, has_label ? LONGEST_LABEL : 0));
    }
    pack_number(&writer->pending, number);
    writer->pending_count++;
}

void column_writer_finish(struct column_writer *writer, struct span field,
                          struct segment_rows *rows)
{
    if (!writer->keys.count)
        return;
    end_place(writer);
    struct buffer column = {0};
    pack_span(&column, buffer_span(&writer->offsets));
    pack_span(&column, buffer_span(&writer->values));
    buffer_add_span(&column, buffer_span(&writer->places));
    segment_rows_add(rows, TABLE_COLUMNS, field, buffer_span(&column));
    buffer_free(&column);
}

void column_writer_free(struct column_writer *writer)
{
    keyset_free(&writer->keys);
    buffer_free(&writer->offsets);
    buffer_free(&writer->values);
    buffer_free(&writer->places);
    buffer_free(&writer->pending);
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

void column_seek(struct column *column, uint32_t number)
{
    struct unpacker *in = &column->places;
    for (; column->next_number <= number && in->rest.length; column->next_number++) {
        for (; column->unread && in->rest.length; column->unread--)
            unpack_number(in);
        column->unread = in->rest.length ? (uint32_t)unpack_number(in) : 0;
    }
}
