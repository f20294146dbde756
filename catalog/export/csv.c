/* A row for each record, in which no cell is a formula to a spreadsheet. */
#include "base/text/date.h"
#include "catalog/export/forms.h"
#include "catalog/ids.h"

static bool is_negative_number(struct span text)
{
    size_t points = 0;
    size_t at = 1;
    for (; at < text.length && (is_digit(text.data[at]) || text.data[at] == '.'); at++)
        points += text.data[at] == '.';
    return *text.data == '-' && at == text.length && points <= 1 && is_digit(text.data[at - 1]);
}

static void add_cell(struct buffer *out, struct span text)
{
    if (text.length) {
        buffer_add_char(out, '"');
        if (is_among(*text.data, "=+-@\t\r\n") && !is_negative_number(text))
            buffer_add_char(out, '\'');
        for (size_t i = 0; i < text.length; i++) {
            if (text.data[i] == '"')
                buffer_add_char(out, '"');
            buffer_add_char(out, text.data[i]);
        }
        buffer_add_char(out, '"');
    }
    buffer_add_char(out, ',');
}

void export_csv_header(struct buffer *out, const struct csv_columns *columns)
{
    buffer_add(out, "\xEF\xBB\xBF"
                    "id,source,original_id,datestamp");
    for (size_t i = 0; i < columns->fields.count; i++) {
        struct span name = keyset_key(&columns->fields, i);
        /* Dublin Core's "source" must not hide the record's own. */
        buffer_printf(out, ",%s%s", span_is(name, "source") ? "dc." : "", name.data);
    }
    buffer_add(out, columns->has_deleted ? ",deleted\r\n" : "\r\n");
}

void export_csv_record(struct buffer *out, struct view *view, struct record *record,
                       const struct csv_columns *columns)
{
    const struct tuples *tuples = record_tuples(view->txn, record);
    const struct version *version = &record->version;
    struct buffer cell = {0};
    served_id_add(&cell, view->config, version);
    add_cell(out, buffer_span(&cell));
    add_cell(out, span_of(version->source));
    add_cell(out, span_of(version->original_id));
    buffer_printf(out, "%s,", date_format(version->datestamp).text);
    for (size_t column = 0; column < columns->fields.count; column++) {
        const char *name = keyset_key(&columns->fields, column).data;
        cell.length = 0;
        for (size_t i = 0; i < tuples->count; i++) {
            if (!text_equal(tuples->items[i].field.name, name))
                continue;
            buffer_add(&cell, cell.length ? " | " : "");
            buffer_add_span(&cell, tuples->items[i].value);
        }
        add_cell(out, buffer_span(&cell));
    }
    if (columns->has_deleted)
        buffer_add(out, version_is(version, VERSION_DELETED) ? "true," : "false,");
    out->length--; /* the last comma */
    buffer_add(out, "\r\n");
    buffer_free(&cell);
}
