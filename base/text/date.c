#include "base/text/date.h"

#include <strings.h>
#include <time.h>

static const int64_t first_moment = -62135596800; /* 0001-01-01T00:00:00Z */
static const int64_t last_moment = 253402300799;  /* 9999-12-31T23:59:59Z */

int64_t date_now(void)
{
    /* Not time(), which may lag behind other readers of the clock by a tick. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec;
}

double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* timegm() and gmtime_r() take a process-wide lock, and these run for every record. */
static int64_t days_before_year(int64_t year)
{
    int64_t past = year - 1;
    return past * 365 + past / 4 - past / 100 + past / 400;
}

static int days_before_month(int64_t year, int month)
{
    static const int days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    bool is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    return days[month - 1] + (is_leap && month > 2);
}

static void write_digits(char *out, int64_t number, int width)
{
    for (; width--; number /= 10)
        out[width] = (char)('0' + number % 10);
}

static int64_t seconds_since_year_one(int64_t moment)
{
    return (moment > last_moment ? last_moment : date_later(moment, first_moment)) - first_moment;
}

int date_year(int64_t moment)
{
    enum { DAYS_IN_400_YEARS = 146097 };
    int64_t day = seconds_since_year_one(moment) / SECONDS_PER_DAY;
    int64_t year = day * 400 / DAYS_IN_400_YEARS + 1; /* right, or one too low */
    return (int)year + (days_before_year(year + 1) <= day);
}

static struct date_text spell(int64_t moment)
{
    int64_t seconds = seconds_since_year_one(moment);
    int64_t day = seconds / SECONDS_PER_DAY;
    int64_t year = date_year(moment);
    day -= days_before_year(year);
    int month = 1;
    while (month < 12 && days_before_month(year, month + 1) <= day)
        month++;
    struct date_text date = {"0000-00-00T00:00:00Z"};
    write_digits(date.text, year, 4);
    write_digits(date.text + 5, month, 2);
    write_digits(date.text + 8, day - days_before_month(year, month) + 1, 2);
    write_digits(date.text + 11, seconds / 3600 % 24, 2);
    write_digits(date.text + 14, seconds / 60 % 60, 2);
    write_digits(date.text + 17, seconds % 60, 2);
    return date;
}

struct date_text date_format(int64_t moment)
{
    /* The records of a page share two moments: when they were harvested, and when stored. */
    static _Thread_local struct {
        int64_t moment;
        struct date_text date;
    } recent[4];
    size_t place = (uint64_t)moment % 4;
    if (recent[place].moment != moment || !recent[place].date.text[0]) {
        recent[place].moment = moment;
        recent[place].date = spell(moment);
    }
    return recent[place].date;
}

bool date_from_calendar(int year, int month, int day, int64_t *moment)
{
    if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1 ||
        day > days_before_month(year, month + 1) - days_before_month(year, month))
        return false;
    int64_t days = days_before_year(year) + days_before_month(year, month) + day - 1;
    *moment = first_moment + days * SECONDS_PER_DAY;
    return true;
}

static bool take_digits(struct span *text, size_t width, int *number)
{
    unsigned long long value;
    if (text->length < width || !span_to_number((struct span){text->data, width}, 9999, &value))
        return false;
    *number = (int)value;
    *text = span_from(*text, width);
    return true;
}

static bool take_one_of(struct span *text, const char *characters)
{
    if (!text->length || !text->data[0] || !strchr(characters, text->data[0]))
        return false;
    *text = span_from(*text, 1);
    return true;
}

static bool take_day(struct span *text, int64_t *moment)
{
    int year, month, day;
    if (!take_digits(text, 4, &year))
        return false;
    bool separated = take_one_of(text, "-/");
    return take_digits(text, 2, &month) && take_one_of(text, "-/") == separated &&
           take_digits(text, 2, &day) && date_from_calendar(year, month, day, moment);
}

static bool take_time(struct span *text, int *seconds)
{
    int hour, minute, second = 0;
    if (!take_digits(text, 2, &hour))
        return false;
    bool separated = take_one_of(text, ":");
    if (!take_digits(text, 2, &minute))
        return false;
    bool has_seconds = separated ? take_one_of(text, ":") : text->length && is_digit(*text->data);
    if (has_seconds && !take_digits(text, 2, &second))
        return false;
    if (take_one_of(text, ".,")) {
        while (take_one_of(text, "0123456789"))
            continue;
    }
    *seconds = hour * 3600 + minute * 60 + second;
    return hour < 24 && minute < 60 && second <= 60;
}

static bool read_zone(struct span text, int *offset)
{
    text = span_trim(text);
    *offset = 0;
    if (text.length >= 3 &&
        (!strncasecmp(text.data, "UTC", 3) || !strncasecmp(text.data, "GMT", 3)))
        text = span_from(text, 3);
    int sign = text.length && text.data[0] == '-' ? -1 : 1;
    if (take_one_of(&text, "+-")) {
        int hours, minutes = 0;
        if (!take_digits(&text, 2, &hours) || hours > 14)
            return false;
        take_one_of(&text, ":");
        if (take_digits(&text, 2, &minutes) && minutes > 59)
            return false;
        *offset = sign * (hours * 3600 + minutes * 60);
    }
    take_one_of(&text, "Zz");
    return !text.length;
}

bool date_parse(struct span text, int64_t *moment, bool *is_day)
{
    int64_t day;
    int seconds = 0, offset;
    text = span_trim(text);
    if (!take_day(&text, &day))
        return false;
    bool has_time = take_one_of(&text, "Tt ") || (text.length && is_digit(text.data[0]));
    if ((has_time && !take_time(&text, &seconds)) || !read_zone(text, &offset))
        return false;
    *moment = has_time ? day + seconds - offset : day;
    if (is_day)
        *is_day = !has_time;
    return true;
}

bool date_parse_strict(struct span text, int64_t *moment, bool *is_day)
{
    int64_t read;
    if ((text.length != DATE_DAY_LENGTH && text.length != DATE_LENGTH) ||
        !date_parse(text, &read, is_day) ||
        memcmp(date_format(read).text, text.data, text.length) != 0)
        return false;
    *moment = read;
    return true;
}
