#include "reader/files/table_cell.h"

#include "base/text/date.h"

enum { MONTHS = 12, SERIAL_LENGTH = 5 };

static struct span take_digits(struct span *rest)
{
    struct span digits = {rest->data, 0};
    while (digits.length < rest->length && is_digit(rest->data[digits.length]))
        digits.length++;
    *rest = span_from(*rest, digits.length);
    return digits;
}

static char take_mark(struct span *rest, const char *marks)
{
    if (!rest->length || !is_among(*rest->data, marks))
        return '\0';
    *rest = span_from(*rest, 1);
    return rest->data[-1];
}

const char *cell_restore_number(struct span *cell, bool has_decimal_commas, struct arena *arena)
{
    struct span minus = span_of("\u2212");
    if (span_starts_with(*cell, minus))
        *cell = span_of(arena_printf(arena, "-%.*s", SPAN_ARGS(span_from(*cell, minus.length))));
    struct span rest = *cell;
    take_mark(&rest, "+-");
    struct span whole = take_digits(&rest);
    size_t comma = cell->length - rest.length;
    if (!whole.length || !take_mark(&rest, ".,"))
        return NULL;
    struct span fraction = take_digits(&rest);
    if (take_mark(&rest, ".,") || (cell->data[comma] == ',' && !has_decimal_commas &&
                                   fraction.length == 3 && whole.length <= 3 && *whole.data != '0'))
        return "write it with a decimal point and no mark between thousands";
    if (fraction.length && !rest.length) {
        char *plain = arena_text(arena, *cell);
        plain[comma] = '.';
        cell->data = plain;
    }
    return NULL;
}

static int value_of(struct span digits)
{
    unsigned long long number;
    return span_to_number(digits, 9999, &number) ? (int)number : 0;
}

const char *cell_restore_date(struct span *cell, struct arena *arena)
{
    static const char advice[] = "write it as YYYY-MM-DD";
    struct span rest = *cell;
    struct span first = take_digits(&rest);
    if (first.length == SERIAL_LENGTH && !rest.length)
        return advice;
    char mark = take_mark(&rest, "./-");
    struct span second = take_digits(&rest);
    if (!first.length || !mark || !second.length || second.length > 2 ||
        take_mark(&rest, "./-") != mark)
        return NULL;
    struct span third = take_digits(&rest);
    if (!third.length || (rest.length && *rest.data != ' '))
        return NULL;
    int year = value_of(first);
    int month = value_of(second);
    int day = value_of(third);
    if (first.length != 4) {
        bool is_day_first = mark == '.' || value_of(first) > MONTHS;
        if (third.length != 4 || (!is_day_first && month <= MONTHS && month != value_of(first)))
            return advice;
        year = value_of(third);
        month = value_of(is_day_first ? second : first);
        day = value_of(is_day_first ? first : second);
    }
    int64_t moment;
    if (date_from_calendar(year, month, day, &moment))
        *cell =
            span_of(arena_printf(arena, "%04d-%02d-%02d%.*s", year, month, day, SPAN_ARGS(rest)));
    return NULL;
}
