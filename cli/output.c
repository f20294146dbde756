#include "cli/output.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static const double progress_interval = 0.1;
static const double progress_delay = 0.25;

/* There is one terminal, so there is one of these. */
static struct {
    pthread_mutex_t lock;
    bool has_progress_line;
    _Atomic enum log_level level;
    atomic_bool logs_json;
    pthread_t painter;
    struct stop painting;
    bool is_painting;
} console = {.lock = PTHREAD_MUTEX_INITIALIZER};

static void clear_progress_line(void)
{
    if (console.has_progress_line)
        fputs("\r\033[K", stderr);
    console.has_progress_line = false;
}

static void emit(FILE *stream, const char *lead, const char *line)
{
    pthread_mutex_lock(&console.lock);
    clear_progress_line();
    if (stream == stderr)
        fflush(stdout);
    fprintf(stream, "%s%s\n", lead, line);
    pthread_mutex_unlock(&console.lock);
}

PRINTF_LIKE(3, 0)
static void emit_printable(FILE *stream, const char *lead, const char *format, va_list arguments)
{
    char *line;
    if (vasprintf(&line, format, arguments) < 0)
        out_of_memory();
    utf8_make_printable(line);
    emit(stream, lead, line);
    free(line);
}

void print_line(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit_printable(stdout, "", format, arguments);
    va_end(arguments);
}

void print_notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit_printable(stderr, "garner: ", format, arguments);
    va_end(arguments);
}

void print_text(struct span text)
{
    if (!isatty(STDOUT_FILENO)) {
        fwrite(text.data, 1, text.length, stdout);
        putchar('\n');
        return;
    }
    for (struct span line; span_split(&text, '\n', &line);)
        print_line("%.*s", SPAN_ARGS(line));
}

void print_json(const cJSON *json)
{
    struct buffer line = {0};
    json_write(&line, json);
    emit(stdout, "", buffer_text(&line));
    buffer_free(&line);
}

void print_json_and_delete(cJSON *json)
{
    print_json(json);
    cJSON_Delete(json);
}

enum status print_bytes(void *unused, struct span bytes, struct error *err)
{
    (void)unused;
    if (fwrite(bytes.data, 1, bytes.length, stdout) == bytes.length)
        return STATUS_OK;
    return error_set(err, STATUS_FAILED, "cannot write the output: %s", strerror(errno));
}

const char *shown(const cJSON *object, const char *key)
{
    const char *text = json_text(object, key);
    return text && *text ? text : "-";
}

void print_summary(struct invocation *call, const struct summary *summary)
{
    struct buffer words = {0};
    summary_describe(summary, &words);
    if (call->wants_json)
        print_json_and_delete(summary_to_json(summary));
    else
        print_line("%s: %s", summary->source, buffer_text(&words));
    fflush(stdout);
    buffer_free(&words);
    call->is_partial |= summary->tally.rejected || summary->withheld;
    if (summary->status == STATUS_OK)
        return;
    print_notice("%s: %s", summary->source, summary->err.message);
    call->has_reported = true;
}

static void log_entry(const struct log_entry *entry)
{
    static const char *const levels[] = {"info", "warning", "error"};
    if (entry->level < console.level)
        return;
    struct buffer line = {0};
    if (console.logs_json) {
        cJSON *json = must_have(cJSON_CreateObject());
        json_set_date(json, "time", date_now());
        json_set_text(json, "level", levels[entry->level]);
        json_set_text(json, "event", entry->event);
        json_set_text(json, "source", entry->source);
        json_set_text(json, "message", entry->message);
        json_write(&line, json);
        cJSON_Delete(json);
    } else {
        buffer_printf(&line, "%s %s %s%s%s: %s", date_format(date_now()).text, levels[entry->level],
                      entry->event, entry->source ? " " : "", entry->source ? entry->source : "",
                      entry->message);
    }
    emit(stderr, "", buffer_text(&line));
    buffer_free(&line);
}

void log_to_standard_error(enum log_level level, bool as_json)
{
    static bool has_sink;
    console.level = level;
    console.logs_json = as_json;
    if (!has_sink)
        log_set_sink(log_entry);
    has_sink = true;
}

static void paint(const struct progress *progress, double seconds, double units_per_second)
{
    int64_t records = progress->records;
    int64_t done = progress->done;
    int64_t total = progress->total;
    pthread_mutex_lock(&console.lock);
    fprintf(stderr, "\r%lld records, %.0f/s", (long long)records, (double)records / seconds);
    if (total > 0 && done <= total && units_per_second > 0) {
        long long left = (long long)((double)(total - done) / units_per_second);
        fprintf(stderr, ", %.0f%%, %lld:%02lld left", 100.0 * (double)done / (double)total,
                left / 60, left % 60);
    }
    fputs("\033[K", stderr);
    console.has_progress_line = true;
    pthread_mutex_unlock(&console.lock);
}

static void *keep_painting(void *context)
{
    const struct progress *progress = context;
    double began = clock_seconds();
    int64_t head_start = 0; /* of a list that was resumed */
    while (stop_sleep(&console.painting, progress_interval)) {
        double seconds = clock_seconds() - began;
        if (!progress->records)
            head_start = progress->done;
        if (seconds > progress_delay)
            paint(progress, seconds, (double)(progress->done - head_start) / seconds);
    }
    return NULL;
}

void progress_begin(struct invocation *call)
{
    console.painting.is_requested = false;
    console.is_painting =
        isatty(STDERR_FILENO) &&
        pthread_create(&console.painter, NULL, keep_painting, &call->progress) == 0;
}

void progress_end(void)
{
    if (!console.is_painting)
        return;
    console.painting.is_requested = true;
    pthread_join(console.painter, NULL);
    console.is_painting = false;
    clear_progress_line();
}
