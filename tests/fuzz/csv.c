/* A table alone, without the formats whose search for a header takes most of the time in file.c. */
#include "reader/files/csv.h"
#include "reader/files/table_cell.h"
#include "tests/fuzz/support/fuzz.h"

struct copy {
    struct buffer text; /* the rows after the header, with every cell quoted */
    size_t last_line;
    struct arena *arena;
};

static bool is_header(void *context, const struct csv_row *row)
{
    (void)context;
    return span_is(row->cells[0], "id");
}

static void add_quoted(struct buffer *out, struct span cell)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < cell.length; i++)
        buffer_add_bytes(out, cell.data[i] == '"' ? "\"\"" : cell.data + i,
                         1 + (cell.data[i] == '"'));
    buffer_add_char(out, '"');
}

static enum status take(void *context, const struct csv_row *row, struct error *err)
{
    (void)err;
    struct copy *copy = context;
    fuzz_require(row->line > copy->last_line, "lines rise", row->cells[0]);
    if (!copy->last_line)
        buffer_add(&copy->text, "id,other\n");
    for (size_t i = 0; copy->last_line && i < row->count; i++) {
        struct span date = row->cells[i];
        struct span number = row->cells[i];
        add_quoted(&copy->text, row->cells[i]);
        buffer_add_char(&copy->text, i + 1 < row->count ? ',' : '\n');
        if (row->cells[i].length) {
            cell_restore_date(&date, copy->arena);
            cell_restore_number(&number, i % 2, copy->arena);
            fuzz_require(date.length && number.length, "no cell is emptied", row->cells[i]);
        }
    }
    copy->last_line = row->line;
    return STATUS_OK;
}

static enum status read_copy(struct span bytes, struct copy *copy)
{
    struct stream stream;
    struct error err = {0};
    fuzz_open(&stream, bytes);
    enum status status = csv_read(&stream, &(struct csv_visitor){is_header, take, copy}, &err);
    fuzz_require(status == STATUS_OK || *err.message, "a refusal names its cause", bytes);
    stream_close(&stream);
    return status;
}

void fuzz(struct span input, struct arena *arena)
{
    struct copy first = {.arena = arena};
    struct copy second = {.arena = arena};
    if (read_copy(input, &first) == STATUS_OK) {
        struct span written = buffer_span(&first.text);
        fuzz_require(read_copy(written, &second) == STATUS_OK &&
                         span_equal(written, buffer_span(&second.text)),
                     "rows that are written out are read back the same", written);
    }
    buffer_free(&first.text);
    buffer_free(&second.text);
}
