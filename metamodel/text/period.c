#include "metamodel/text/period.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "metamodel/text/fold.h"

enum { LONGEST_DATE = 96, MOST_PARTS = 3 };

/* A number or a month's name, and the separator that followed it. */
struct part {
    int value;
    size_t digits; /* 0 for a month's name */
    char separator;
};

static bool calendar_period(int year, int month, int day, struct period *period)
{
    int64_t last_day = 0;
    if (!date_from_calendar(year, month ? month : 1, day ? day : 1, &period->first))
        return false;
    for (int candidate = day ? day : 31; candidate > 0; candidate--) {
        if (date_from_calendar(year, month ? month : 12, candidate, &last_day))
            break;
    }
    period->last = last_day + SECONDS_PER_DAY - 1;
    return true;
}

/* English, German, French, Spanish, Italian and Dutch; three letters or more of a name will do. */
static int month_named(struct span word)
{
    static const char *const months[] = {"january januar janner janvier enero gennaio januari",
                                         "february februar fevrier febrero febbraio februari",
                                         "march marz maerz mars marzo maart mrt",
                                         "april avril abril aprile",
                                         "may mai mayo maggio mei",
                                         "june juni juin junio giugno",
                                         "july juli juillet julio luglio",
                                         "august aout agosto augustus",
                                         "september septembre septiembre settembre",
                                         "october oktober octobre octubre ottobre",
                                         "november novembre noviembre",
                                         "december dezember decembre diciembre dicembre"};
    int found = 0;
    for (int month = 1; month <= 12 && word.length >= 3; month++) {
        struct span names = span_of(months[month - 1]);
        for (struct span name; span_split(&names, ' ', &name);) {
            if (!span_starts_with(name, word))
                continue;
            if (found && found != month)
                return 0;
            found = month;
        }
    }
    return found;
}

static bool is_filler(struct span word)
{
    static const char *const fillers[] = {"c",  "ca", "circa", "cop", "copyright", "p",  "um",
                                          "st", "nd", "rd",    "th",  "of",        "de", "er"};
    for (size_t i = 0; i < COUNT_OF(fillers); i++) {
        if (span_is(word, fillers[i]))
            return true;
    }
    return false;
}

static struct span take_run(struct span *text, bool (*belongs)(char))
{
    struct span run = {text->data, 0};
    while (run.length < text->length && belongs(text->data[run.length]))
        run.length++;
    *text = span_from(*text, run.length);
    return run;
}

static bool split_parts(struct span text, struct part parts[MOST_PARTS], size_t *count)
{
    *count = 0;
    while (text.length) {
        char first = text.data[0];
        struct span run = take_run(&text, is_digit(first) ? is_digit : is_letter);
        unsigned long long number = 0;
        if (!run.length) {
            if (!strchr(" ,./-", first) || (first == '-' && !*count))
                return false;
            if (*count && !parts[*count - 1].separator)
                parts[*count - 1].separator = first;
            text = span_from(text, 1);
        } else if (!is_filler(run)) {
            bool is_number = run.length <= 4 && span_to_number(run, 9999, &number);
            int value = is_number ? (int)number : month_named(run);
            if ((!is_number && !value) || *count == MOST_PARTS)
                return false;
            parts[(*count)++] = (struct part){value, is_number ? run.length : 0, 0};
        }
    }
    return *count > 0;
}

/* The two parts before a year. Dots mean the day comes first; otherwise only the values tell. */
static bool day_and_month(const struct part parts[2], int *day, int *month)
{
    bool day_first = true;
    if (!parts[0].digits)
        day_first = false;
    else if (parts[1].digits && parts[0].separator != '.') {
        if (parts[0].value <= 12 && parts[1].value <= 12 && parts[0].value != parts[1].value)
            return false;
        day_first = parts[0].value > 12;
    }
    *day = parts[!day_first].value;
    *month = parts[day_first].value;
    return parts[!day_first].digits && *day && *month;
}

static bool read_parts(const struct part *parts, size_t count, struct period *period)
{
    int day = 0, month = 0;
    if (parts[0].digits == 4) {
        month = count > 1 ? parts[1].value : 0;
        day = count > 2 ? parts[2].value : 0;
        bool is_sound = (count < 2 || parts[1].digits <= 2) && (month || !day) &&
                        (count < 3 || (parts[2].digits && parts[2].digits <= 2));
        return is_sound && calendar_period(parts[0].value, month, day, period);
    }
    if (parts[count - 1].digits != 4 || parts[0].digits > 2)
        return false;
    if (count == 2)
        return parts[0].value && calendar_period(parts[1].value, parts[0].value, 0, period);
    return day_and_month(parts, &day, &month) &&
           calendar_period(parts[2].value, month, day, period);
}

/* 198-, 19uu and 1980s. */
static bool read_decade(struct span text, struct period *period)
{
    struct span rest = text;
    struct span digits = take_run(&rest, is_digit);
    unsigned long long number;
    if (digits.length < 2 || !span_to_number(digits, 9999, &number))
        return false;
    int first = (int)number, years = 1;
    if (digits.length == 4 && span_is(rest, "s") && first % 10 == 0 && first % 100 != 0)
        years = 10;
    for (size_t i = 0; text.length == 4 && i < rest.length; i++, years *= 10, first *= 10) {
        if (!strchr("-ux", rest.data[i]))
            return false;
    }
    struct period end;
    if (years == 1 || !calendar_period(first, 0, 0, period) ||
        !calendar_period(first + years - 1, 0, 0, &end))
        return false;
    period->last = end.last;
    return true;
}

static bool read_moment(struct span text, struct period *period)
{
    bool is_day;
    if (!date_parse(text, &period->first, &is_day))
        return false;
    period->last = period->first + (is_day ? SECONDS_PER_DAY - 1 : 0);
    return true;
}

static bool read_single(struct span text, struct period *period)
{
    struct part parts[MOST_PARTS];
    size_t count;
    text = span_trim(text);
    return read_moment(text, period) || read_decade(text, period) ||
           (split_parts(text, parts, &count) && read_parts(parts, count, period));
}

/* The 95 of 1990-95. Up to 12 it was read as a month before it came here. */
static bool read_short_year(struct span start, struct span text, struct period *period)
{
    unsigned long long year, end;
    text = span_trim(text);
    return start.length == 4 && text.length == 2 && span_to_number(start, 9999, &year) &&
           span_to_number(text, 99, &end) &&
           calendar_period((int)(year - year % 100 + end), 0, 0, period);
}

static bool read_range(struct span text, struct period *period)
{
    static const char *const separators[] = {"/", "-", " to ", " bis ", ".."};
    for (size_t at = 1; at < text.length; at++) {
        for (size_t i = 0; i < COUNT_OF(separators); i++) {
            struct span separator = span_of(separators[i]);
            if (!span_starts_with(span_from(text, at), separator))
                continue;
            struct span start = {text.data, at};
            struct span rest = span_from(text, at + separator.length);
            struct period end;
            if (read_single(start, period) &&
                (read_single(rest, &end) || read_short_year(start, rest, &end)) &&
                end.last >= period->first) {
                period->last = end.last;
                return true;
            }
        }
    }
    return false;
}

/* Folds, drops the marks of doubt and copyright, and makes every dash a hyphen. */
static void simplify(struct span text, struct buffer *out)
{
    static const char *const dashes[] = {"\u2013", "\u2014", "\u2010", "\u2212"};
    static const char *const dropped[] = {"[", "]", "(", ")",      "<",
                                          ">", "?", "~", "\u00A9", "\u2117"};
    fold_text(out, text);
    struct span rest = buffer_span(out);
    size_t length = 0;
    while (rest.length) {
        size_t skipped = 0;
        for (size_t i = 0; i < COUNT_OF(dropped) && !skipped; i++)
            skipped = span_starts_with(rest, span_of(dropped[i])) ? strlen(dropped[i]) : 0;
        for (size_t i = 0; i < COUNT_OF(dashes) && !skipped; i++) {
            if (span_starts_with(rest, span_of(dashes[i]))) {
                skipped = strlen(dashes[i]);
                out->data[length++] = '-';
            }
        }
        if (!skipped)
            out->data[length++] = rest.data[0];
        rest = span_from(rest, size_max(skipped, 1));
    }
    while (length && strchr(" .,;", out->data[length - 1]))
        length--;
    out->length = length;
}

bool period_parse(struct span text, struct period *period)
{
    if (read_moment(text, period))
        return true;
    if (text.length > LONGEST_DATE)
        return false;
    struct buffer simple = {0};
    simplify(text, &simple);
    bool is_read =
        read_single(buffer_span(&simple), period) || read_range(buffer_span(&simple), period);
    buffer_free(&simple);
    return is_read;
}
