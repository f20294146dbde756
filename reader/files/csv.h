/* Rows of CSV or TSV as spreadsheets save them. The encoding, the separator and the line ends are
 * found from the bytes; a "sep=" line and empty rows are passed over. */
#pragma once

#include "reader/files/stream.h"

/* Cells are UTF-8, trimmed, and lent for the call. */
struct csv_row {
    const struct span *cells;
    size_t count;
    size_t line; /* where it starts, from 1 */
};

struct csv_visitor {
    /* Picks the header among the first rows, under each likely separator: titles may precede it. */
    bool (*is_header)(void *context, const struct csv_row *row);
    /* Gets the header first, then each row after it. */
    enum status (*take)(void *context, const struct csv_row *row, struct error *err);
    void *context;
};

/* STATUS_NOT_FOUND if no header is found; STATUS_INVALID with "line N: cause". */
enum status csv_read(struct stream *stream, const struct csv_visitor *visitor, struct error *err);
