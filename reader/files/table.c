#include "reader/files/table.h"

#include "base/log.h"
#include "base/text/escape.h"
#include "reader/files/csv.h"
#include "reader/files/ids.h"
#include "reader/files/table_cell.h"

#define COLUMN_NAMESPACE "urn:garner:table:1"

enum { MOST_ROWS_NAMED = 10, LONGEST_HEADING = 4096 };

struct column {
    struct span heading;
    const struct table_column *known; /* NULL if the format has no such column */
    enum field_type type;
    bool has_warned;
};

struct reader {
    struct file_ids ids;
    const struct format *format;
    struct column *columns;
    size_t count, named_count; /* the latter: up to the last with a heading */
    struct buffer xml;
    size_t start_tag_length;
    size_t rejected_count;
    struct arena arena, scratch;
};

/* Without its prefix, its letter case and what stands between its words. */
static struct span plain_name(struct span heading, struct buffer *out)
{
    size_t at = heading.length;
    while (at && !is_among(heading.data[at - 1], ":/#"))
        at--;
    out->length = 0;
    for (; at < heading.length; at++) {
        if (!is_space(heading.data[at]) && heading.data[at] != '_' && heading.data[at] != '-')
            buffer_add_char(out, to_lower(heading.data[at]));
    }
    return buffer_span(out);
}

/* The columns of one format, by their plain names. */
struct column_index {
    struct keyset names;
    const struct table_column **columns;
    struct buffer name;
    struct arena arena;
};

static struct column_index index_columns(const struct format *format)
{
    struct column_index index = {0};
    index.columns = arena_zeroed(&index.arena, format->column_count + 1, sizeof(void *));
    for (size_t i = 0; i < format->column_count; i++) {
        if (keyset_add_new(&index.names, plain_name(span_of(format->columns[i].name), &index.name)))
            index.columns[index.names.count - 1] = &format->columns[i];
    }
    return index;
}

static void index_free(struct column_index *index)
{
    keyset_free(&index->names);
    buffer_free(&index->name);
    arena_free(&index->arena);
}

static const struct table_column *column_named(struct column_index *index, struct span heading)
{
    size_t number;
    return heading.length <= LONGEST_HEADING &&
                   keyset_find(&index->names, plain_name(heading, &index->name), &number)
               ? index->columns[number]
               : NULL;
}

/* The format that knows the most headings: two at least, or half of them. */
static const struct format *format_of_header(const struct metamodel *metamodel,
                                             const struct csv_row *row)
{
    const struct format *best = NULL;
    const struct format *format;
    size_t most = row->count > 2 ? 1 : 0;
    for (size_t number = 0; (format = metamodel_format_at(metamodel, number)); number++) {
        if (!format->column_count)
            continue;
        struct column_index index = index_columns(format);
        size_t known = 0;
        for (size_t i = 0; i < row->count; i++)
            known += column_named(&index, row->cells[i]) != NULL;
        index_free(&index);
        if (known > most) {
            best = format;
            most = known;
        }
    }
    return best;
}

static bool is_header(void *context, const struct csv_row *row)
{
    const struct reader *reader = context;
    return format_of_header(reader->ids.file->metamodel, row) != NULL;
}

/* A column has the type of the field that is named like it. */
static enum field_type type_of(const struct format *format, const struct table_column *column)
{
    for (size_t i = 0; column && i < format->field_count; i++) {
        const struct field *field = &format->fields[i]->field;
        const char *dot = strrchr(field->name, '.');
        if (text_equal(dot ? dot + 1 : field->name, column->name))
            return field->type;
    }
    return FIELD_TEXT;
}

/* Each row repeats the headings of unknown columns. */
static enum status check_headings(const struct csv_row *row, struct error *err)
{
    for (size_t i = 0; i < row->count; i++) {
        if (row->cells[i].length > LONGEST_HEADING)
            return error_set(
                err, STATUS_INVALID,
                "line %zu: heading %zu is over the limit of 4 KiB; is a closing quote missing?",
                row->line, i + 1);
    }
    return STATUS_OK;
}

static void take_header(struct reader *reader, const struct csv_row *row)
{
    const struct format *format = format_of_header(reader->ids.file->metamodel, row);
    reader->format = format;
    reader->count = row->count;
    reader->columns = arena_zeroed(&reader->arena, row->count, sizeof *reader->columns);
    struct keyset prefixes = {0};
    struct column_index index = index_columns(format);
    buffer_printf(&reader->xml, "<%s", format->roots.items[0]);
    escape_xml_pair(&reader->xml, "xmlns", span_of(format->namespace_uri));
    for (size_t i = 0; i < row->count; i++) {
        const struct table_column *known = column_named(&index, row->cells[i]);
        reader->columns[i] = (struct column){arena_span(&reader->arena, row->cells[i]), known,
                                             type_of(format, known), false};
        reader->named_count = row->cells[i].length ? i + 1 : reader->named_count;
        if (known && keyset_add_new(&prefixes, span_of(known->prefix)))
            escape_xml_pair(&reader->xml, arena_printf(&reader->arena, "xmlns:%s", known->prefix),
                            span_of(known->uri));
    }
    buffer_add_char(&reader->xml, '>');
    reader->start_tag_length = reader->xml.length;
    keyset_free(&prefixes);
    index_free(&index);
}

static struct span restored(struct reader *reader, struct column *column, struct span cell,
                            size_t line)
{
    const char *advice = NULL;
    if (column->type == FIELD_DATE)
        advice = cell_restore_date(&cell, &reader->scratch);
    if (column->type == FIELD_NUMBER)
        advice = cell_restore_number(
            &cell, span_starts_with(span_of(column->known->name), span_of("decimal")),
            &reader->scratch);
    if (advice && !column->has_warned)
        log_event(LOG_WARNING, "ambiguous_cell", reader->ids.file->source,
                  "%s: line %zu: '%.*s' in the column %s is ambiguous, so it and its like stay as "
                  "they are; %s",
                  reader->ids.file->name, line, SPAN_ARGS(cell), column->known->name, advice);
    column->has_warned |= advice != NULL;
    return cell;
}

static void add_cell(struct reader *reader, struct column *column, struct span cell, size_t line)
{
    struct buffer *xml = &reader->xml;
    if (column->known) {
        escape_xml_element(
            xml,
            arena_printf(&reader->scratch, "%s:%s", column->known->prefix, column->known->name),
            restored(reader, column, cell, line));
        return;
    }
    buffer_add(xml, "<column xmlns=\"" COLUMN_NAMESPACE "\"");
    escape_xml_pair(xml, "name", column->heading);
    buffer_add_char(xml, '>');
    escape_xml_text(xml, cell);
    buffer_add(xml, "</column>");
}

static enum status reject_row(struct reader *reader, const struct csv_row *row, const char *reason,
                              struct error *err)
{
    struct buffer raw = {0};
    for (size_t i = 0; i < row->count; i++) {
        buffer_add(&raw, i ? "\t" : "");
        buffer_add_span(&raw, row->cells[i]);
    }
    if (reader->rejected_count++ < MOST_ROWS_NAMED)
        log_event(LOG_WARNING, "rejected", reader->ids.file->source, "%s: line %zu: %s",
                  reader->ids.file->name, row->line, reason);
    enum status status = file_ids_reject(&reader->ids, row->line, reason, buffer_span(&raw), err);
    buffer_free(&raw);
    return status;
}

static bool repeats_header(const struct reader *reader, const struct csv_row *row)
{
    size_t i = 0;
    while (i < reader->named_count && i < row->count &&
           span_equal(row->cells[i], reader->columns[i].heading))
        i++;
    return i == reader->named_count;
}

/* A row of dashes only rules off the header. */
static bool is_dash(struct span cell)
{
    size_t at = 0;
    while (at < cell.length && cell.data[at] == '-')
        at++;
    return at == cell.length;
}

static bool is_ruling(const struct csv_row *row)
{
    size_t i = 0;
    while (i < row->count && is_dash(row->cells[i]))
        i++;
    return i == row->count;
}

static enum status take_row(void *context, const struct csv_row *row, struct error *err)
{
    struct reader *reader = context;
    if (!reader->format) {
        take_header(reader, row);
        return check_headings(row, err);
    }
    arena_reset(&reader->scratch);
    size_t filled = row->count;
    while (filled && !row->cells[filled - 1].length)
        filled--;
    if (is_ruling(row))
        return STATUS_OK;
    if (filled > reader->count)
        return reject_row(reader, row,
                          arena_printf(&reader->scratch,
                                       "the row has %zu cells, but the header has %zu; check its "
                                       "separators and quotes",
                                       row->count, reader->count),
                          err);
    if (repeats_header(reader, row))
        return STATUS_OK;
    reader->xml.length = reader->start_tag_length;
    for (size_t i = 0; i < filled; i++) {
        if (row->cells[i].length)
            add_cell(reader, &reader->columns[i], row->cells[i], row->line);
    }
    buffer_printf(&reader->xml, "</%s>", reader->format->roots.items[0]);
    const struct xml_fragment *fragment;
    struct error cause;
    if (xml_parse(buffer_span(&reader->xml), &reader->scratch, &fragment, &cause) != STATUS_OK)
        return reject_row(reader, row, cause.message, err);
    return file_ids_take(&reader->ids, fragment, row->line, err);
}

enum status table_each_record(const struct file_reading *file, struct error *err)
{
    struct reader reader = {.ids.file = file};
    enum status status =
        csv_read(file->stream, &(struct csv_visitor){is_header, take_row, &reader}, err);
    if (status == STATUS_NOT_FOUND && !reader.format)
        status = error_set(
            err, STATUS_INVALID,
            "line 1: it is neither XML, nor a table with a header in its first 50 rows that names "
            "the columns of a format, such as scientificName and catalogNumber");
    file_ids_finish(&reader.ids);
    buffer_free(&reader.xml);
    arena_free(&reader.arena);
    arena_free(&reader.scratch);
    return status;
}
