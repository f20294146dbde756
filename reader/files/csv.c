#include "reader/files/csv.h"

#include "base/memory.h"
#include "base/text/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <strings.h>

enum {
    STEP = 128 * 1024,
    LONGEST_ROW = 4 * 1024 * 1024,
    MOST_CELLS = 16384,
    MOST_ROWS_BEFORE_HEADER = 50,
};

struct reader {
    struct xml_input input;
    const char *encoding;
    iconv_t converter;
    struct buffer raw, text; /* before and after decoding */
    bool is_whole;           /* `text` reaches the end of the file */
    bool is_undecodable;     /* what follows `text` */
    size_t at, line;         /* of the next row */
    char separator;
    size_t width; /* of the header, once it is found */
    struct span *cells;
    size_t count, capacity;
    struct arena arena;
};

enum quoting { NOT_QUOTED, QUOTED, UNCLOSED };

static bool is_line_end(char c)
{
    return c == '\n' || c == '\r';
}

static size_t count_lines(struct span text)
{
    size_t lines = 0;
    for (size_t i = 0; i < text.length; i++)
        lines +=
            is_line_end(text.data[i]) && !(i && text.data[i] == '\n' && text.data[i - 1] == '\r');
    return lines;
}

static void drop_front(struct buffer *buffer, size_t length)
{
    buffer->length -= length;
    if (length)
        memmove(buffer->data, buffer->data + length, buffer->length);
}

static void decode(struct reader *reader, bool is_last)
{
    char *input = reader->raw.data;
    size_t left = reader->raw.length;
    size_t room = left * 4 + 16;
    char *end = buffer_reserve(&reader->text, room);
    bool has_failed = iconv(reader->converter, &input, &left, &end, &room) == SIZE_MAX;
    reader->is_undecodable = has_failed && (errno == EILSEQ || is_last);
    reader->is_whole = is_last && !has_failed;
    reader->text.length = (size_t)(end - reader->text.data);
    drop_front(&reader->raw, reader->raw.length - left);
}

static enum status load_more(struct reader *reader, struct error *err)
{
    drop_front(&reader->text, reader->at);
    reader->at = 0;
    if (reader->is_undecodable)
        return error_set(err, STATUS_INVALID,
                         "line %zu: the text is not valid %s, and its encoding cannot be known; "
                         "save the file as UTF-8, or import it with --encoding NAME, such as "
                         "windows-1252",
                         reader->line + count_lines(buffer_span(&reader->text)), reader->encoding);
    ssize_t count =
        reader->input.read(reader->input.context, buffer_reserve(&reader->raw, STEP), STEP, err);
    if (count < 0)
        return STATUS_FAILED;
    reader->raw.length += (size_t)count;
    decode(reader, count == 0);
    return STATUS_OK;
}

static size_t skip_spaces(struct span text, size_t at)
{
    while (at < text.length && text.data[at] == ' ')
        at++;
    return at;
}

/* Quotes count only if they enclose the whole cell. Moves *at past it if they do. */
static enum quoting read_quoted(struct reader *reader, struct span text, size_t *at,
                                struct span *cell)
{
    size_t start = skip_spaces(text, *at) + 1;
    if (start > text.length || text.data[start - 1] != '"')
        return NOT_QUOTED;
    size_t end = start;
    for (; end < text.length; end++) {
        if (text.data[end] == '"' && (end + 1 == text.length || text.data[++end] != '"')) {
            end -= text.data[end] != '"';
            break;
        }
    }
    /* Rows that lie between two bare quotes of TSV are no cell. */
    struct span inner = {text.data + start, end - start};
    if (reader->separator == '\t' && span_contains(inner, "\t") && count_lines(inner))
        return NOT_QUOTED;
    if (end == text.length)
        return reader->separator == '\t' && reader->is_whole ? NOT_QUOTED : UNCLOSED;
    size_t next = skip_spaces(text, end + 1);
    if (next < text.length && text.data[next] != reader->separator && !is_line_end(text.data[next]))
        return NOT_QUOTED;
    char *plain = arena_alloc(&reader->arena, inner.length + 1);
    size_t length = 0;
    for (size_t i = 0; i < inner.length; i += inner.data[i] == '"' ? 2 : 1)
        plain[length++] = inner.data[i];
    *cell = (struct span){plain, length};
    *at = next;
    return QUOTED;
}

/* Returns the row's length with its line end, or 0 if the text does not hold all of it. */
static size_t split_row(struct reader *reader, struct span text, bool heeds_quotes)
{
    arena_reset(&reader->arena);
    reader->count = 0;
    size_t at = 0;
    for (;; at++) {
        struct span cell = {text.data + at, 0};
        enum quoting quoting = heeds_quotes ? read_quoted(reader, text, &at, &cell) : NOT_QUOTED;
        if (quoting == UNCLOSED)
            return 0;
        for (;
             at < text.length && text.data[at] != reader->separator && !is_line_end(text.data[at]);
             at++)
            cell.length++;
        reader->cells =
            array_reserve(reader->cells, &reader->capacity, reader->count + 1, sizeof cell);
        if (reader->count <= MOST_CELLS)
            reader->cells[reader->count++] = span_trim(cell);
        if (at == text.length || is_line_end(text.data[at]))
            break;
    }
    if (at + 1 >= text.length)
        return reader->is_whole ? text.length : 0;
    return at + (text.data[at] == '\r' && text.data[at + 1] == '\n' ? 2 : 1);
}

/* Splits the next row without passing it. Its length is 0 at the end of the file. */
static enum status peek_row(struct reader *reader, size_t *length, struct error *err)
{
    for (enum status status = STATUS_OK;; status = load_more(reader, err)) {
        if (status != STATUS_OK)
            return status;
        struct span text = span_from(buffer_span(&reader->text), reader->at);
        *length = split_row(reader, text, true);
        if (*length && reader->separator == '\t' && reader->count < reader->width) {
            *length = split_row(reader, text, false);
            if (reader->count != reader->width)
                *length = split_row(reader, text, true);
        }
        if ((*length ? *length : text.length) > LONGEST_ROW || reader->count > MOST_CELLS)
            return error_set(err, STATUS_INVALID,
                             "line %zu: the row is over the limit of 4 MiB, or of 16,384 cells; "
                             "is a closing quote missing?",
                             reader->line);
        if (*length || (reader->is_whole && !text.length))
            return STATUS_OK;
        if (reader->is_whole)
            return error_set(err, STATUS_INVALID,
                             "line %zu: a quote is never closed; is the file cut short?",
                             reader->line);
    }
}

static void pass_row(struct reader *reader, size_t length)
{
    reader->line += count_lines((struct span){reader->text.data + reader->at, length});
    reader->at += length;
}

static struct csv_row current_row(const struct reader *reader)
{
    return (struct csv_row){reader->cells, reader->count, reader->line};
}

static bool has_content(const struct reader *reader)
{
    for (size_t i = 0; i < reader->count; i++) {
        if (reader->cells[i].length)
            return true;
    }
    return false;
}

/* Stops before the header, with the separator under which it has the most cells. */
static enum status find_header(struct reader *reader, const struct csv_visitor *visitor,
                               struct error *err)
{
    for (unsigned rows = 0; rows < MOST_ROWS_BEFORE_HEADER; rows++) {
        size_t length = 0;
        size_t width = 0;
        char best = '\0';
        for (const char *separator = "|\t;,"; *separator; separator++) {
            reader->separator = *separator;
            enum status status = peek_row(reader, &length, err);
            if (status != STATUS_OK)
                return status;
            struct csv_row row = current_row(reader);
            if (has_content(reader) &&
                strncasecmp(reader->text.data + reader->at,
                            "sep=", size_min(length, strlen("sep="))) != 0 &&
                row.count >= width && visitor->is_header(visitor->context, &row)) {
                width = row.count;
                best = *separator;
            }
        }
        reader->separator = best;
        reader->width = width;
        if (width)
            return STATUS_OK;
        pass_row(reader, length);
    }
    return error_set(err, STATUS_NOT_FOUND, "none of its first %d rows is a header",
                     MOST_ROWS_BEFORE_HEADER);
}

static enum status read_rows(struct reader *reader, const struct csv_visitor *visitor,
                             struct error *err)
{
    enum status status = find_header(reader, visitor, err);
    for (size_t length = 1; status == STATUS_OK && length; pass_row(reader, length)) {
        status = peek_row(reader, &length, err);
        struct csv_row row = current_row(reader);
        if (status == STATUS_OK && has_content(reader))
            status = visitor->take(visitor->context, &row, err);
        if (status != STATUS_OK)
            break;
    }
    return status;
}

enum status csv_read(struct stream *stream, const struct csv_visitor *visitor, struct error *err)
{
    enum status status = stream_peek(stream, STEP, err);
    if (status != STATUS_OK)
        return status;
    const char *marked = encoding_detect(buffer_span(&stream->head), &stream->head_read);
    const char *named = stream->encoding ? stream->encoding : "UTF-8";
    struct reader reader = {
        .input = stream_input(stream), .encoding = marked ? marked : named, .line = 1};
    reader.converter = iconv_open("UTF-8", reader.encoding);
    if ((intptr_t)reader.converter == -1)
        return error_set(err, STATUS_USAGE, "the encoding '%s' is unknown; `iconv -l` lists them",
                         reader.encoding);
    status = read_rows(&reader, visitor, err);
    iconv_close(reader.converter);
    buffer_free(&reader.raw);
    buffer_free(&reader.text);
    free(reader.cells);
    arena_free(&reader.arena);
    return status;
}
