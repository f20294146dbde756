/* The figures behind the dashboard's two charts. */
#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/read/audience.h"
#include "catalog/sources/sources.h"
#include "web/pages/asking.h"
#include "web/pages/dashboard.h"

/* In the units of the viewBox in chart.html. */
enum { CHART_WIDTH = 200, CHART_HEIGHT = 100, CHART_LEAD_IN = 4, SAMPLE_SIZE = 1000 };

struct change {
    int64_t moment, records;
};

struct timeline {
    struct buffer changes;
    int64_t before; /* the records from before the oldest runs that are kept */
    int64_t start;
};

static void add_runs(struct timeline *timeline, const cJSON *runs)
{
    int64_t total = -1;
    for (int i = cJSON_GetArraySize(runs); i-- > 0;) {
        const cJSON *run = cJSON_GetArrayItem(runs, i);
        int64_t records = json_integer(run, "records");
        struct change change;
        if (!json_member(run, "records") ||
            !date_parse_strict(span_of(json_text(run, "ended")), &change.moment, NULL))
            continue;
        if (total < 0) {
            total = records - json_integer(run, "added") + json_integer(run, "deleted");
            total = total > 0 ? total : 0;
            timeline->before += total;
        }
        change.records = records - total;
        total = records;
        timeline->start = change.moment < timeline->start ? change.moment : timeline->start;
        buffer_add_span(&timeline->changes, (struct span){(const char *)&change, sizeof change});
    }
}

/* The total at each step of the width, up to now. */
static void sum_up(const struct timeline *timeline, int64_t now, int64_t totals[CHART_WIDTH])
{
    totals[0] = timeline->before;
    for (size_t at = 0; at < timeline->changes.length; at += sizeof(struct change)) {
        struct change change;
        memcpy(&change, timeline->changes.data + at, sizeof change);
        int64_t since = (change.moment < now ? change.moment : now) - timeline->start;
        totals[CHART_LEAD_IN + since * (CHART_WIDTH - CHART_LEAD_IN) /
                                   (now - timeline->start + 1)] += change.records;
    }
    for (size_t x = 1; x < CHART_WIDTH; x++)
        totals[x] += totals[x - 1];
}

/* An even number with few digits that are not zero, so that its half is round too. */
static int64_t round_top(const int64_t totals[CHART_WIDTH])
{
    int64_t most = 1;
    int64_t unit = 2;
    for (size_t x = 0; x < CHART_WIDTH; x++)
        most = totals[x] > most ? totals[x] : most;
    for (int64_t power = 10; power <= most; power *= 10)
        unit = power;
    return (most / unit + 1) * unit;
}

static void draw(cJSON *chart, const int64_t totals[CHART_WIDTH])
{
    int64_t top = round_top(totals);
    json_set_integer(chart, "top", top);
    json_set_integer(chart, "half", top / 2);
    json_set_integer(chart, "first", totals[CHART_LEAD_IN]);
    json_set_integer(chart, "last", totals[CHART_WIDTH - 1]);
    for (size_t x = 0; x < CHART_WIDTH; x++) {
        if (x && totals[x] == totals[x - 1])
            continue;
        cJSON *step = json_add_object(json_array_at(chart, "steps"));
        json_set_count(step, "x", x);
        json_set_integer(step, "y", CHART_HEIGHT - totals[x] * CHART_HEIGHT / top);
    }
}

void chart_add(struct web_page *page, struct texts sources)
{
    int64_t now = date_now();
    struct timeline timeline = {.start = now};
    for (size_t i = 0; i < sources.count; i++) {
        if (!view_is_inside(&page->view, sources.items[i]))
            continue;
        cJSON *runs = source_runs(&page->view, sources.items[i], MOST_RUNS_KEPT);
        add_runs(&timeline, runs);
        cJSON_Delete(runs);
    }
    if (timeline.changes.length) {
        int64_t totals[CHART_WIDTH] = {0};
        cJSON *chart = json_object_at(page->values, "chart");
        sum_up(&timeline, now, totals);
        draw(chart, totals);
        json_set_date(chart, "start", timeline.start);
    }
    buffer_free(&timeline.changes);
}

static const char *const main_fields[] = {"title", "creator",  "subject",    "description", "date",
                                          "type",  "language", "identifier", "rights"};
enum { MAIN_FIELD_COUNT = sizeof main_fields / sizeof *main_fields };

/* Counts the fields of records at even distances, and returns how many it read. */
static size_t sample(struct txn *txn, struct bitset numbers, size_t total,
                     size_t filled[MAIN_FIELD_COUNT])
{
    struct record record = {0};
    size_t wanted = size_min(total, SAMPLE_SIZE);
    size_t taken = 0;
    for (uint32_t number = 0, place = 0; taken < wanted && bitset_next(numbers, &number);
         number++, place++) {
        if (place * wanted < taken * total || !record_read(txn, number, &record))
            continue;
        const struct tuples *tuples = record_tuples(txn, &record);
        for (size_t i = 0; i < MAIN_FIELD_COUNT; i++)
            filled[i] += tuples_first(tuples, main_fields[i]).length > 0;
        taken++;
    }
    record_free(&record);
    return taken;
}

void coverage_add(struct web_page *page, struct bitset numbers)
{
    size_t filled[MAIN_FIELD_COUNT] = {0};
    size_t total = bitset_count(numbers);
    size_t taken = sample(page->view.txn, numbers, total, filled);
    if (!taken)
        return;
    cJSON *coverage = json_object_at(page->values, "coverage");
    json_set_count(coverage, "of", total);
    json_set_count(coverage, "sample", taken < total ? taken : 0);
    for (size_t i = 0; i < MAIN_FIELD_COUNT; i++) {
        cJSON *field = json_add_object(json_array_at(coverage, "fields"));
        json_set_text(field, "label", field_label(main_fields[i], &page->view.arena));
        json_set_count(field, "percent", filled[i] * 100 / taken);
    }
}
