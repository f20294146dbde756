/* /metrics, in the text format of Prometheus. It tells only what the public may know. */
#include "web/metrics.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/version.h"
#include "catalog/sources/sources.h"
#include "web/routes.h"

#include <inttypes.h>

static const double bounds[] = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05,
                                0.1,    0.25,  0.5,    1,     2.5,  5,     10};

struct series {
    const char *route;
    unsigned status;
    uint64_t count;
};

struct metrics {
    pthread_mutex_t lock;
    struct series *series;
    size_t count, capacity;
    uint64_t buckets[COUNT_OF(bounds) + 1]; /* the last is for all that took longer */
    double seconds;
};

struct metrics *metrics_new(void)
{
    struct metrics *metrics = must_calloc(1, sizeof *metrics);
    pthread_mutex_init(&metrics->lock, NULL);
    return metrics;
}

void metrics_free(struct metrics *metrics)
{
    pthread_mutex_destroy(&metrics->lock);
    free(metrics->series);
    free(metrics);
}

static struct series *series_of(struct metrics *metrics, const char *route, unsigned status)
{
    for (size_t i = 0; i < metrics->count; i++) {
        if (metrics->series[i].status == status && text_equal(metrics->series[i].route, route))
            return &metrics->series[i];
    }
    metrics->series = array_reserve(metrics->series, &metrics->capacity, metrics->count + 1,
                                    sizeof *metrics->series);
    metrics->series[metrics->count] = (struct series){route, status, 0};
    return &metrics->series[metrics->count++];
}

void metrics_count(struct metrics *metrics, const char *route, unsigned status, double seconds)
{
    size_t bucket = 0;
    while (bucket < COUNT_OF(bounds) && seconds > bounds[bucket])
        bucket++;
    pthread_mutex_lock(&metrics->lock);
    series_of(metrics, route ? route : "none", status)->count++;
    metrics->buckets[bucket]++;
    metrics->seconds += seconds;
    pthread_mutex_unlock(&metrics->lock);
}

static void begin_family(struct buffer *out, const char *name, const char *type, const char *help)
{
    buffer_printf(out, "# HELP garner_%s %s\n# TYPE garner_%s %s\n", name, help, name, type);
}

static void write_requests(struct buffer *out, const struct metrics *metrics)
{
    begin_family(out, "requests_total", "counter", "Requests answered.");
    for (size_t i = 0; i < metrics->count; i++)
        buffer_printf(out, "garner_requests_total{route=\"%s\",status=\"%u\"} %" PRIu64 "\n",
                      metrics->series[i].route, metrics->series[i].status,
                      metrics->series[i].count);
}

static void write_latency(struct buffer *out, const struct metrics *metrics)
{
    begin_family(out, "request_seconds", "histogram", "Time from a whole request to its reply.");
    uint64_t total = 0;
    for (size_t i = 0; i < COUNT_OF(bounds); i++) {
        total += metrics->buckets[i];
        buffer_printf(out, "garner_request_seconds_bucket{le=\"%g\"} %" PRIu64 "\n", bounds[i],
                      total);
    }
    total += metrics->buckets[COUNT_OF(bounds)];
    buffer_printf(out, "garner_request_seconds_bucket{le=\"+Inf\"} %" PRIu64 "\n", total);
    buffer_printf(out, "garner_request_seconds_sum %.6f\n", metrics->seconds);
    buffer_printf(out, "garner_request_seconds_count %" PRIu64 "\n", total);
}

static void write_store(struct buffer *out, struct store *store)
{
    struct store_size size = store_size(store);
    begin_family(out, "store_bytes", "gauge", "The size of the store's file.");
    buffer_printf(out, "garner_store_bytes %" PRIu64 "\n", size.file_bytes);
    begin_family(out, "store_used_bytes", "gauge", "The part of it that holds data.");
    buffer_printf(out, "garner_store_used_bytes %" PRIu64 "\n", size.used_bytes);
}

/* The names of sources and faults hold nothing that a label would have to escape. */
static void write_gauge(struct buffer *out, const char *name, const char *source, int64_t value)
{
    buffer_printf(out, "garner_%s{source=\"%s\"} %" PRId64 "\n", name, source, value);
}

static void write_records(struct buffer *out, const char *name, struct view *view,
                          const char *source)
{
    write_gauge(out, name, source, (int64_t)source_count(view->txn, source, CURRENT_PUBLIC));
}

static void write_last_success(struct buffer *out, const char *name, struct view *view,
                               const char *source)
{
    const cJSON *state = json_keep(source_state(view->txn, source), &view->arena);
    write_gauge(out, name, source, json_integer(state, "last_success"));
}

static void write_failures(struct buffer *out, const char *name, struct view *view,
                           const char *source)
{
    const cJSON *state = json_keep(source_state(view->txn, source), &view->arena);
    write_gauge(out, name, source, json_integer(state, "failures"));
}

static void write_faults(struct buffer *out, const char *name, struct view *view,
                         const char *source)
{
    const cJSON *runs = json_keep(source_runs(view, source, 1), &view->arena);
    const cJSON *faults = json_member(runs->child, "faults");
    for (const cJSON *fault = faults ? faults->child : NULL; fault; fault = fault->next)
        buffer_printf(out, "garner_%s{source=\"%s\",fault=\"%s\"} %" PRId64 "\n", name, source,
                      fault->string, json_integer(faults, fault->string));
}

static const struct {
    const char *name, *help;
    void (*write)(struct buffer *out, const char *name, struct view *view, const char *source);
} source_gauges[] = {
    {"source_records", "Records that the public sees.", write_records},
    {"source_last_success_timestamp_seconds", "The last complete run; 0 for none.",
     write_last_success},
    {"source_failures", "Failed runs in a row.", write_failures},
    {"source_faults", "Faults met in the last run.", write_faults},
};

static void write_sources(struct buffer *out, struct view *view)
{
    struct texts names = source_names(view);
    size_t visible = 0;
    for (size_t i = 0; i < names.count; i++) {
        if (source_is_visible(view, names.items[i]))
            names.items[visible++] = names.items[i];
    }
    for (size_t gauge = 0; gauge < COUNT_OF(source_gauges); gauge++) {
        begin_family(out, source_gauges[gauge].name, "gauge", source_gauges[gauge].help);
        for (size_t i = 0; i < visible; i++)
            source_gauges[gauge].write(out, source_gauges[gauge].name, view, names.items[i]);
    }
}

void answer_metrics(struct exchange *exchange)
{
    struct buffer *out = &exchange->reply;
    struct metrics *metrics = exchange->site->metrics;
    exchange->content_type = "text/plain; version=0.0.4; charset=utf-8";
    begin_family(out, "build_info", "gauge", "The release that runs.");
    buffer_add(out, "garner_build_info{version=\"" GARNER_VERSION "\"} 1\n");
    pthread_mutex_lock(&metrics->lock);
    write_requests(out, metrics);
    write_latency(out, metrics);
    pthread_mutex_unlock(&metrics->lock);
    write_store(out, exchange->site->home->store);
    struct view view = view_open(exchange->site->home);
    write_sources(out, &view);
    struct error err;
    if (view_close(&view, &err) != STATUS_OK)
        exchange_break(exchange, &err);
}
