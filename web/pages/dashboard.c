/* All sources at a glance. */
#include "web/pages/dashboard.h"

#include "catalog/read/audience.h"
#include "catalog/sources/sources.h"

cJSON *source_at_a_glance(struct web_page *page, const char *name)
{
    const struct source_config *settings = config_source(page->view.config, name);
    bool is_inside = view_is_inside(&page->view, name);
    cJSON *source = source_to_json(&page->view, name, is_inside);
    json_set_bool(json_object_at(source, "is"), json_text(source, "health"), true);
    json_set_bool(source, "is_inside", is_inside);
    if (!is_inside)
        return source;
    json_set_bool(source, "is_held", settings && !settings->published);
    if (scheduler_is_busy_with(page->exchange->site->scheduler, name))
        json_set_bool(source, "running", true);
    json_set_bool(page->values, "is_live", true);
    return source;
}

static void add_to(cJSON *totals, const char *key, int64_t more)
{
    json_set_integer(totals, key, json_integer(totals, key) + more);
}

static void count_in(cJSON *totals, const cJSON *source)
{
    const cJSON *health = json_member(source, "is");
    add_to(totals, "sources", 1);
    add_to(totals, "records", json_integer(source, "records"));
    add_to(totals, "rejected", json_integer(source, "rejected"));
    add_to(totals, "troubled",
           json_is_true(health, "failing") || json_is_true(health, "stale") ||
               json_integer(source, "awaiting_approval"));
}

static enum status make_dashboard(struct web_page *page)
{
    struct texts names = source_names(&page->view);
    for (size_t i = 0; i < names.count; i++) {
        if (!source_is_visible(&page->view, names.items[i]))
            continue;
        cJSON *source = source_at_a_glance(page, names.items[i]);
        cJSON_AddItemToArray(json_array_at(page->values, "sources"), source);
        count_in(json_object_at(page->values, "totals"), source);
    }
    struct bitset numbers = view_readable(&page->view, whole_log);
    coverage_add(page, numbers);
    bitset_free(&numbers);
    chart_add(page, names);
    page_show(page, "dashboard", "Dashboard");
    return STATUS_OK;
}

void answer_dashboard_page(struct exchange *exchange)
{
    page_answer(exchange, make_dashboard);
}
