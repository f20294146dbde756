#include "store/term_rows.h"

#include "base/pack.h"
#include "metamodel/text/fold.h"
#include "store/index/term.h"

struct span term_row_start(struct buffer *key, const char *name, enum term_row row)
{
    key->length = 0;
    pack_text(key, name);
    buffer_add_char(key, (char)row);
    return buffer_span(key);
}

struct span term_row_of_number(struct buffer *key, const char *name, enum term_row row,
                               uint32_t number)
{
    term_row_start(key, name, row);
    pack_fixed(key, number, sizeof number);
    return buffer_span(key);
}

struct span term_row_of_text(struct buffer *key, const char *name, enum term_row row,
                             struct span text)
{
    struct buffer value = {0};
    buffer_add(&value, name);
    buffer_add_char(&value, ':');
    if (row == ROW_EXACT)
        buffer_add_span(&value, text);
    else
        fold_text(&value, text);
    term_row_start(key, name, row);
    term_add_part(key, buffer_span(&value));
    buffer_free(&value);
    return buffer_span(key);
}

uint32_t term_row_number(struct txn *txn, struct span key)
{
    struct span value;
    return table_get(txn, TABLE_TERMS, key, &value) ? key_to_number(value) : 0;
}
