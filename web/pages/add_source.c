/* Adding a source in two steps: probe its URL, then choose among what it offers. */
#include "base/memory.h"
#include "base/text/names.h"
#include "catalog/sources/sources.h"
#include "harvester/probe.h"
#include "net/url.h"
#include "web/api/api.h"
#include "web/pages/dashboard.h"

enum { PROBE_TIMEOUT = 10, SETS_OFFERED = 500, LONGEST_SUGGESTION = 40 };

static const struct schedule {
    const char *label, *every, *full_every;
} schedules[] = {
    {"Daily", "1d", "30d"},
    {"Hourly", "1h", "7d"},
    {"Weekly", "7d", "30d"},
    {"Only on request", NULL, NULL},
    {0},
};

static bool is_chosen(const struct web_page *page, const char *name, const char *value)
{
    const struct arguments *arguments = &page->exchange->arguments;
    for (size_t i = 0; value && i < arguments->count; i++) {
        if (span_is(arguments->items[i].name, name) && span_is(arguments->items[i].value, value))
            return true;
    }
    return false;
}

static bool is_taken(struct web_page *page, const char *name)
{
    struct error ignored;
    return config_source(page->exchange->config, name) ||
           config_set(page->exchange->config, name) ||
           source_must_exist(&page->view, name, &ignored) == STATUS_OK;
}

/* The first telling part of the host's name, made unique. */
static const char *suggest_name(struct web_page *page, const char *url)
{
    struct arena *arena = &page->exchange->arena;
    struct span host = span_of(url_host(url, arena));
    struct span part = {0};
    while (span_split(&host, '.', &part) && (span_is(part, "www") || span_is(part, "oai")))
        continue;
    bool is_telling = is_plain_name(part) && part.length <= LONGEST_SUGGESTION && *part.data > '9';
    const char *stem = is_telling ? arena_text(arena, part) : "partner";
    const char *name = stem;
    for (unsigned n = 2; is_taken(page, name); n++)
        name = arena_printf(arena, "%s-%u", stem, n);
    return name;
}

static void offer_choices(struct web_page *page, cJSON *report)
{
    const char *name = page_argument(page, "name");
    const char *prefix = *page_argument(page, "prefix") ? page_argument(page, "prefix") : "oai_dc";
    cJSON *sets = json_array_at(report, "sets");
    json_set_text(page->values, "name",
                  *name ? name : suggest_name(page, json_text(report, "url")));
    for (cJSON *format = json_array_at(report, "formats")->child; format; format = format->next)
        json_set_bool(format, "is_chosen", span_is(span_of(json_text(format, "prefix")), prefix));
    json_set_integer(report, "set_count", cJSON_GetArraySize(sets));
    while (cJSON_GetArrayItem(sets, SETS_OFFERED)) {
        cJSON_DeleteItemFromArray(sets, SETS_OFFERED);
        json_set_integer(report, "sets_offered", SETS_OFFERED);
    }
    for (cJSON *set = sets->child; set; set = set->next)
        json_set_bool(set, "is_chosen", is_chosen(page, "set", json_text(set, "spec")));
    for (const struct schedule *schedule = schedules; schedule->label; schedule++) {
        cJSON *json = json_add_object(json_array_at(page->values, "schedules"));
        json_set_text(json, "label", schedule->label);
        json_set_bool(json, "is_chosen", is_chosen(page, "schedule", schedule->label));
    }
    json_set_bool(page->values, "holds", is_chosen(page, "hold", "on"));
    json_set(page->values, "report", report);
}

static enum status probe_briefly(struct web_page *page, const char *url, cJSON *report)
{
    struct exchange *exchange = page->exchange;
    struct source_config source;
    cJSON *settings = api_object(exchange);
    if (!is_web_url(span_of(url)))
        return error_set(&page->err, STATUS_USAGE, "The URL must start with http:// or https://.");
    if (strstr(url, "${"))
        return error_set(&page->err, STATUS_USAGE,
                         "A URL with ${VARIABLES} can only be added on the server, with `garner "
                         "source add`.");
    json_set_text(settings, "url", url);
    json_set_integer(settings, "retries", 0);
    json_set_integer(settings, "timeout", PROBE_TIMEOUT);
    /* Under a free name, so that no saved source lends it headers. */
    enum status status = config_source_with(exchange->config, suggest_name(page, url), settings,
                                            &exchange->arena, &source, &page->err);
    if (status != STATUS_OK)
        return status;
    status = page_release_snapshot(page);
    if (status == STATUS_OK)
        status = probe(exchange->config, &source, exchange->site->stop, report, &page->err);
    page_renew_snapshot(page);
    if (status == STATUS_OK && !json_member(report, "identity")->child &&
        !json_member(report, "formats")->child && !json_member(report, "sample")->child)
        return error_set(&page->err, STATUS_USAGE, "This does not answer as OAI-PMH does: %s",
                         json_text(json_member(report, "failures")->child, "error"));
    return status;
}

static void note_mistake(struct web_page *page, enum status status)
{
    page->exchange->status = status == STATUS_CONFLICT ? 409 : 400;
    json_set_text(page->values, "mistake", page->err.message);
}

static void show_offer(struct web_page *page, const char *url)
{
    cJSON *report = must_have(cJSON_CreateObject());
    enum status status = probe_briefly(page, url, report);
    json_set_text(page->values, "url", url);
    if (status == STATUS_OK) {
        offer_choices(page, report);
        return;
    }
    note_mistake(page, status);
    cJSON_Delete(report);
}

static cJSON *chosen_settings(struct web_page *page, const char *url)
{
    const struct arguments *arguments = &page->exchange->arguments;
    cJSON *settings = api_object(page->exchange);
    json_set_text(settings, "url", url);
    if (*page_argument(page, "prefix"))
        json_set_text(settings, "prefix", page_argument(page, "prefix"));
    for (size_t i = 0; i < arguments->count; i++) {
        if (span_is(arguments->items[i].name, "set"))
            cJSON_AddItemToArray(json_array_at(settings, "sets"),
                                 json_new_text(arguments->items[i].value));
    }
    for (const struct schedule *schedule = schedules; schedule->every; schedule++) {
        if (!is_chosen(page, "schedule", schedule->label))
            continue;
        json_set_text(settings, "every", schedule->every);
        json_set_text(settings, "full_every", schedule->full_every);
    }
    if (is_chosen(page, "hold", "on"))
        json_set_bool(settings, "published", false);
    return settings;
}

static enum status save(struct web_page *page, const char *url)
{
    struct exchange *exchange = page->exchange;
    const char *name = page_argument(page, "name");
    if (is_taken(page, name))
        return error_set(&page->err, STATUS_CONFLICT, "The name '%s' is taken; choose another.",
                         name);
    enum status status = source_save_as(exchange->site->home, &exchange->actor, name,
                                        chosen_settings(page, url), SOURCE_IS_NEW, &page->err);
    if (status != STATUS_OK)
        return status;
    scheduler_order(exchange->site->scheduler, name, ORDER_HARVEST);
    page_redirect(page, "source?name=%s", page_encoded(page, name));
    return STATUS_OK;
}

static enum status show_form(struct web_page *page)
{
    page_show(page, "add_source", "Add a source");
    return actor_needs(&page->exchange->actor, ROLE_ADMIN, NULL, &page->err);
}

void answer_add_source_page(struct exchange *exchange)
{
    page_answer(exchange, show_form);
}

static enum status take_form(struct web_page *page)
{
    const char *url =
        arena_text(&page->exchange->arena, span_trim(span_of(page_argument(page, "url"))));
    enum status status = show_form(page);
    if (status != STATUS_OK)
        return status;
    if (is_chosen(page, "action", "add")) {
        status = save(page, url);
        if (status == STATUS_OK || status == STATUS_FAILED)
            return status;
        note_mistake(page, status);
    }
    show_offer(page, url);
    return STATUS_OK;
}

void answer_add_source_form(struct exchange *exchange)
{
    page_answer(exchange, take_form);
}
