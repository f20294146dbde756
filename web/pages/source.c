/* One source: its runs, faults and rejected records, and what can be done with it. */
#include "base/fault.h"
#include "base/memory.h"
#include "base/text/utf8.h"
#include "catalog/read/audience.h"
#include "catalog/sources/sources.h"
#include "catalog/upkeep/reindex.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"
#include "web/api/api.h"
#include "web/pages/dashboard.h"

enum { RUNS_SHOWN = 20, REJECTED_SHOWN = 20, LONGEST_RAW = 8 * 1024 };

static enum status find_source(struct web_page *page, const char *name)
{
    if (source_must_exist(&page->view, name, &page->err) == STATUS_OK &&
        source_is_visible(&page->view, name))
        return STATUS_OK;
    return error_set(&page->err, STATUS_NOT_FOUND,
                     "there is no such source; the dashboard lists them");
}

static void add_fault(struct web_page *page, const struct fault_kind *kind, const cJSON *runs)
{
    int64_t count = 0;
    const char *last_met = NULL;
    for (const cJSON *run = runs->child; run; run = run->next) {
        count += json_integer(json_member(run, "faults"), kind->name);
        if (count && !last_met)
            last_met = json_text(run, "ended");
    }
    if (!count)
        return;
    cJSON *fault = json_add_object(json_array_at(page->values, "faults"));
    json_set_text(fault, "name", kind->name);
    json_set_text(fault, "complaint", kind->complaint);
    json_set_text(fault, "last_met", last_met);
    json_set_integer(fault, "count", count);
}

static void add_runs(struct web_page *page, const char *name)
{
    cJSON *runs = source_runs(&page->view, name, RUNS_SHOWN);
    json_set(page->values, "runs", runs);
    for (cJSON *run = runs->child; run; run = run->next)
        json_set_bool(run, "is_complete", span_is(span_of(json_text(run, "status")), "complete"));
    for (size_t i = 0; i < FAULT_COUNT; i++)
        add_fault(page, &fault_kinds[i], runs);
}

/* The newest first, leaving out `start` of them. */
static void add_rejections(struct web_page *page, const char *name, size_t start)
{
    struct rejection *rejections;
    size_t count = rejections_of(page->view.txn, name, &page->view.arena, &rejections);
    for (size_t i = start; i < size_min(count, start + REJECTED_SHOWN); i++) {
        struct rejection shown = rejections[count - 1 - i];
        shown.raw = utf8_cut(shown.raw, LONGEST_RAW);
        cJSON *json = rejection_to_json(&shown);
        json_set_bool(json, "is_cut", shown.raw.length < rejections[count - 1 - i].raw.length);
        cJSON_AddItemToArray(json_array_at(page->values, "rejections"), json);
    }
    if (start + REJECTED_SHOWN < count)
        json_set_count(page->values, "more", start + REJECTED_SHOWN);
}

static void add_coverage(struct web_page *page, const char *name)
{
    enum standing standing = view_is_inside(&page->view, name) ? CURRENT_LIVE : CURRENT_PUBLIC;
    struct bitset numbers =
        index_select(page->view.txn, standing, whole_log, FIELD_SOURCE, span_of(name));
    coverage_add(page, numbers);
    bitset_free(&numbers);
}

static enum status make_source(struct web_page *page)
{
    const char *name = page_argument(page, "name");
    enum role role = actor_role(&page->exchange->actor, name);
    size_t start = 0;
    if (argument_number(page->exchange, "start", UINT32_MAX, &start, &page->err) != STATUS_OK)
        return STATUS_USAGE;
    if (find_source(page, name) != STATUS_OK)
        return STATUS_NOT_FOUND;
    cJSON *source = source_at_a_glance(page, name);
    json_set(page->values, "source", source);
    json_set_text(page->values, "index", FIELD_SOURCE);
    json_set_bool(page->values, "may_harvest", role >= ROLE_EDITOR && json_text(source, "url"));
    json_set_bool(page->values, "may_manage", role >= ROLE_ADMIN);
    add_coverage(page, name);
    if (view_is_inside(&page->view, name)) {
        chart_add(page, (struct texts){&name, 1});
        add_runs(page, name);
        add_rejections(page, name, start);
    }
    page_show(page, "source", name);
    return STATUS_OK;
}

void answer_source_page(struct exchange *exchange)
{
    page_answer(exchange, make_source);
}

static enum status publish(struct web_page *page, const char *name)
{
    struct exchange *exchange = page->exchange;
    struct site *site = exchange->site;
    cJSON *changes = api_object(exchange);
    json_set_bool(changes, "published", true);
    enum status status = page_release_snapshot(page);
    if (status == STATUS_OK)
        status =
            source_save_as(site->home, &exchange->actor, name, changes, SOURCE_EITHER, &page->err);
    if (status == STATUS_OK)
        status = reindex(site->home,
                         &(struct reindexing){
                             .waits = true, .progress = &(struct progress){0}, .stop = site->stop},
                         &page->err);
    page_renew_snapshot(page);
    return status;
}

static const struct action {
    const char *name;
    enum order order;
    enum role least_role;
} actions[] = {
    {"harvest", ORDER_HARVEST, ROLE_EDITOR},
    {"full", ORDER_SWEEP, ROLE_EDITOR},
    {"cancel", ORDER_CANCEL, ROLE_EDITOR},
    {"approve", ORDER_SWEEP_AND_DELETE_ALL, ROLE_ADMIN},
    {0},
};

static bool awaits_approval(struct web_page *page, const char *name)
{
    cJSON *state = json_keep(source_state(page->view.txn, name), &page->view.arena);
    return json_integer(state, "awaiting_approval") > 0;
}

static enum status give_order(struct web_page *page, const char *name, const char *wanted)
{
    const struct source_config *source = config_source(page->view.config, name);
    const struct action *action = actions;
    while (action->name && !text_equal(action->name, wanted))
        action++;
    if (!action->name)
        return error_set(&page->err, STATUS_USAGE,
                         "the action must be harvest, full, cancel, approve or publish");
    if (actor_needs(&page->exchange->actor, action->least_role, name, &page->err) != STATUS_OK)
        return STATUS_FORBIDDEN;
    if (!source || !source->url)
        return error_set(&page->err, STATUS_USAGE, "this source has no URL to harvest from");
    if (action->order == ORDER_SWEEP_AND_DELETE_ALL && !awaits_approval(page, name))
        return error_set(&page->err, STATUS_CONFLICT,
                         "no deletion awaits approval any more; reload the source's page");
    scheduler_order(page->exchange->site->scheduler, name, action->order);
    return STATUS_OK;
}

static enum status act(struct web_page *page)
{
    const char *name = page_argument(page, "name");
    const char *action = page_argument(page, "action");
    enum status status = find_source(page, name);
    if (status == STATUS_OK)
        status =
            text_equal(action, "publish") ? publish(page, name) : give_order(page, name, action);
    if (status == STATUS_OK)
        page_redirect(page, "source?name=%s", page_encoded(page, name));
    return status;
}

void answer_source_action(struct exchange *exchange)
{
    page_answer(exchange, act);
}
