#include "catalog/sources/sources.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/names.h"
#include "catalog/edit/curation.h"
#include "catalog/read/audience.h"
#include "catalog/write/successor.h"
#include "net/url.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <math.h>
#include <unistd.h>

enum { FIRST_BACK_OFF = 600, SLACK_BEFORE_STALE = 3600, DELETED_AT_ONCE = 8192 };

struct texts source_names(struct view *view)
{
    struct keyset names = {0};
    struct buffer start = {0};
    for (size_t i = 0; i < view->config->sources.count; i++)
        keyset_add(&names, span_of(config_source_at(view->config, i)->name));
    for (struct scan scan = scan_of(view->txn, TABLE_SOURCES, span_of("")); scan_next(&scan);)
        keyset_add(&names, scan.row.key);
    term_of_value(&start, FIELD_SOURCE, span_of(""));
    struct bitset live = current_numbers(view->txn, CURRENT_LIVE, whole_log);
    struct segments segments = segments_in(view->txn, whole_log, &view->arena);
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        for (terms_open(&terms, view->txn, &segments.items[i], buffer_span(&start));
             terms_next(&terms);) {
            struct span name = span_from(terms.term, start.length);
            while (!keyset_find(&names, name, NULL) && postings_next(&terms.postings)) {
                if (bitset_has(live, terms.postings.number))
                    keyset_add(&names, name);
            }
        }
    }
    struct texts sorted = {arena_zeroed(&view->arena, names.count, sizeof(void *)), names.count};
    for (size_t i = 0; i < names.count; i++)
        sorted.items[i] = arena_text(&view->arena, keyset_key(&names, i));
    qsort(sorted.items, sorted.count, sizeof(void *), compare_texts);
    bitset_free(&live);
    buffer_free(&start);
    keyset_free(&names);
    return sorted;
}

enum status source_must_exist(struct view *view, const char *name, struct error *err)
{
    struct texts names = source_names(view);
    if (bsearch(&name, names.items, names.count, sizeof name, compare_texts))
        return STATUS_OK;
    return error_set(err, STATUS_NOT_FOUND, "there is no source '%s'; see `garner source list`",
                     strstr(name, "://") ? url_public(name, &view->arena) : name);
}

size_t source_count(struct txn *txn, const char *source, enum standing standing)
{
    struct bitset numbers = index_select(txn, standing, whole_log, FIELD_SOURCE, span_of(source));
    size_t count = bitset_count(numbers);
    bitset_free(&numbers);
    return count;
}

/* A moment in the future means that the clock has stepped back, and must not hold the source up. */
static int64_t due_after(const cJSON *state, const char *key, double interval)
{
    int64_t last = date_later(json_integer(state, key), json_integer(state, "cancelled"));
    return last && last <= date_now() + SLACK_BEFORE_STALE ? last + (int64_t)ceil(interval) : 1;
}

const char *source_endpoint(const struct source_config *source, struct arena *arena)
{
    return arena_printf(arena, "%s %s", url_public(source->url, arena), source->prefix);
}

/* Whether its URL or prefix has been changed since its last run. */
static bool has_moved(const struct source_config *source, const cJSON *state)
{
    const char *last = json_text(state, "endpoint");
    struct arena arena = {0};
    bool differs = last && !text_equal(last, source_endpoint(source, &arena));
    arena_free(&arena);
    return differs;
}

struct due source_due(const struct source_config *source, const cJSON *state)
{
    if (!source || !source->url || (source->every <= 0 && source->full_every <= 0))
        return (struct due){0};
    int64_t increment = source->every > 0 ? due_after(state, "last_run", source->every) : INT64_MAX;
    int64_t full =
        source->full_every > 0 ? due_after(state, "last_full", source->full_every) : INT64_MAX;
    struct due due = {.moment = increment < full ? increment : full};
    int64_t failures = json_integer(state, "failures");
    if (failures) {
        double interval = source->every > 0 ? source->every : source->full_every;
        double wait = ldexp(fmin(interval, FIRST_BACK_OFF), (int)(failures < 32 ? failures : 32));
        due.moment = due_after(state, "last_run", fmin(wait, fmax(interval, SECONDS_PER_DAY)));
    }
    due.moment = date_later(due.moment, json_integer(state, "not_before"));
    if (failures && has_moved(source, state))
        due.moment = 1; /* a corrected address need not wait out the old one's back-off */
    /* A sweep that keeps failing must not keep the increments out: they take turns. */
    due.is_full =
        full <= date_later(due.moment, date_now()) && (failures % 2 == 0 || source->every <= 0);
    return due;
}

static const char *health_of(const struct source_config *source, const cJSON *state)
{
    int64_t success = json_integer(state, "last_success");
    if (!source || !source->url)
        return "local";
    if (json_integer(state, "failures"))
        return "failing";
    double interval = source->every > 0 ? source->every : source->full_every;
    if (success && interval > 0 &&
        (double)(date_now() - success) > 2 * interval + fmin(interval + 5, SLACK_BEFORE_STALE))
        return "stale";
    return success ? "ok" : "new";
}

static cJSON *settings_without_secrets(struct view *view, const struct source_config *source)
{
    const cJSON *saved = json_member(json_member(view->config->json, "sources"), source->name);
    cJSON *settings = must_have(cJSON_Duplicate(saved, true));
    json_remove(settings, "headers");
    if (source->url)
        json_set_text(settings, "url", url_public(source->url, &view->arena));
    for (size_t i = 0; i < source->headers.count; i++) {
        const char *header = source->headers.items[i];
        const char *shown =
            arena_printf(&view->arena, "%.*s: (hidden)", (int)strcspn(header, ":"), header);
        cJSON_AddItemToArray(json_array_at(settings, "headers"), json_new_text(span_of(shown)));
    }
    return settings;
}

static void add_list_progress(cJSON *json, const cJSON *lists)
{
    for (const cJSON *list = lists ? lists->child : NULL; list; list = list->next) {
        json_set_integer(json_object_at(json, "progress"), "received",
                         json_integer(list, "received"));
        json_set_integer(json_object_at(json, "progress"), "expected", json_integer(list, "size"));
    }
}

static void add_private_parts(struct view *view, const char *name, const cJSON *state, cJSON *json)
{
    const struct source_config *source = config_source(view->config, name);
    struct due due = source_due(source, state);
    cJSON *runs = runs_of(view->txn, name, 1);
    size_t live = source_count(view->txn, name, CURRENT_LIVE);
    json_set_count(json, "records", live);
    json_set_count(json, "deleted", source_count(view->txn, name, CURRENT_ALL) - live);
    json_set_count(json, "rejected", rejection_count(view->txn, name));
    json_set_integer(json, "awaiting_approval", json_integer(state, "awaiting_approval"));
    json_set_integer(json, "failures", json_integer(state, "failures"));
    json_set_bool(json, "running", home_source_is_locked(view->home, name));
    add_list_progress(json, json_member(state, "lists"));
    add_list_progress(json, json_member(json_member(state, "sweep"), "lists"));
    json_set(json, "last_run",
             runs->child ? cJSON_DetachItemFromArray(runs, 0) : cJSON_CreateNull());
    json_set_date(json, "next_run", due.moment ? date_later(due.moment, date_now()) : 0);
    json_set(json, "settings",
             source ? settings_without_secrets(view, source) : cJSON_CreateObject());
    cJSON_Delete(runs);
}

cJSON *source_to_json(struct view *view, const char *name, bool is_private)
{
    const struct source_config *source = config_source(view->config, name);
    cJSON *state = source_state(view->txn, name);
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "name", name);
    json_set_text(json, "url",
                  source && source->url ? url_public(source->url, &view->arena) : NULL);
    json_set_text(json, "health", health_of(source, state));
    json_set_date(json, "last_success", json_integer(state, "last_success"));
    if (is_private)
        add_private_parts(view, name, state, json);
    else
        json_set_count(json, "records", source_count(view->txn, name, CURRENT_PUBLIC));
    cJSON_Delete(state);
    return json;
}

bool source_is_visible(struct view *view, const char *name)
{
    const struct source_config *source = config_source(view->config, name);
    return view_is_inside(view, name) || (source && source->url && source->published) ||
           source_count(view->txn, name, CURRENT_PUBLIC);
}

cJSON *source_runs(struct view *view, const char *name, size_t most)
{
    cJSON *runs = runs_of(view->txn, name, most);
    for (cJSON *run = runs->child; run && !view_is_inside(view, name); run = run->next) {
        json_remove(run, "error");
        json_remove(run, "records");
    }
    return runs;
}

cJSON *rejection_to_json(const struct rejection *rejection)
{
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "source", rejection->source);
    json_set_text(json, "original_id", *rejection->original_id ? rejection->original_id : NULL);
    json_set_text(json, "reason", rejection->reason);
    json_set_date(json, "time", rejection->moment);
    json_set(json, "raw", json_new_text(rejection->raw));
    return json;
}

cJSON *source_note_run(struct txn *txn, const struct summary *summary)
{
    cJSON *run = summary_to_run(summary);
    json_set_count(run, "records", source_count(txn, summary->source, CURRENT_LIVE));
    run_add(txn, summary->source, run);
    return run;
}

struct change {
    const char *name;
    const cJSON *changes; /* NULL to remove it */
    enum source_expectation expected;
};

static enum status apply_change(void *context, cJSON *json, struct error *err)
{
    const struct change *change = context;
    bool exists = json_member(json_member(json, "sources"), change->name) != NULL;
    if (exists && change->expected == SOURCE_IS_NEW)
        return error_set(err, STATUS_CONFLICT,
                         "there is already a source '%s'; change that one, or choose another name",
                         change->name);
    if (!exists && change->expected == SOURCE_EXISTS)
        return error_set(err, STATUS_NOT_FOUND, "there is no source '%s'; see `garner source list`",
                         change->name);
    if (change->changes)
        config_change_source(json, change->name, change->changes);
    else if (exists)
        json_remove(json_member(json, "sources"), change->name);
    return STATUS_OK;
}

enum status source_save(struct home *home, const char *name, const cJSON *changes,
                        enum source_expectation expected, struct error *err)
{
    return home_edit_config(home, apply_change, &(struct change){name, changes, expected}, err);
}

struct guarded_change {
    struct change change;
    const struct actor *actor;
    struct arena arena;
};

static const char *origin_of(const char *url, struct arena *arena)
{
    return url ? arena_printf(arena, "%.*s %s", (int)strcspn(url, ":"), url, url_host(url, arena))
               : "";
}

static enum status apply_guarded_change(void *context, cJSON *json, struct error *err)
{
    struct guarded_change *guarded = context;
    struct change change = guarded->change;
    struct arena *arena = &guarded->arena;
    cJSON *changes = json_keep(must_have(cJSON_Duplicate(change.changes, true)), arena);
    const char *saved = json_text(json_member(json_member(json, "sources"), change.name), "url");
    const char *url = json_text(changes, "url");
    if (saved && url && text_equal(url, url_public(saved, arena)))
        json_remove(changes, "url"); /* sent back as it was shown, without its secrets */
    if (json_member(changes, "url")) {
        if (actor_needs(guarded->actor, ROLE_ADMIN, NULL, err) != STATUS_OK)
            return error_set(err, STATUS_FORBIDDEN, "to set a URL: %s", err->message);
        if (!json_member(changes, "headers") &&
            !text_equal(origin_of(saved, arena), origin_of(url, arena)))
            json_set(changes, "headers", cJSON_CreateNull());
    }
    change.changes = changes;
    return apply_change(&change, json, err);
}

static enum status refuse_console_settings(const cJSON *changes, struct error *err)
{
    struct buffer text = {0};
    json_write(&text, changes);
    enum status status = STATUS_OK;
    if (span_contains(buffer_span(&text), "${") || json_member(changes, "ca_file") ||
        json_member(changes, "transform"))
        status = error_set(err, STATUS_FORBIDDEN,
                           "${VARIABLES}, ca_file and transform reach into the server; set them "
                           "there, with `garner source set`");
    else if (span_contains(buffer_span(&text), ": (hidden)\""))
        status = error_set(err, STATUS_USAGE,
                           "give each header's value, or leave headers out to keep them");
    buffer_free(&text);
    return status;
}

enum status source_save_as(struct home *home, const struct actor *actor, const char *name,
                           const cJSON *changes, enum source_expectation expected,
                           struct error *err)
{
    if (!is_plain_name(span_of(name)))
        return error_set(err, STATUS_USAGE, "the name of a source must be " NAME_RULE);
    struct guarded_change guarded = {.change = {name, changes, expected}, .actor = actor};
    enum status status = actor_needs(actor, ROLE_ADMIN, name, err);
    if (status == STATUS_OK)
        status = refuse_console_settings(changes, err);
    if (status == STATUS_OK)
        status = home_edit_config(home, apply_guarded_change, &guarded, err);
    arena_free(&guarded.arena);
    return status;
}

/* Sets *count to 0 when nothing was left, and then forgets the source. */
static enum status delete_some(struct home *home, const char *name, size_t *count,
                               struct error *err)
{
    struct view view = view_open_to_write(home);
    struct batch batch = {0};
    struct version version;
    struct bitset live =
        index_select(view.txn, CURRENT_LIVE, whole_log, FIELD_SOURCE, span_of(name));
    for (uint32_t number = 0; batch.count < DELETED_AT_ONCE && bitset_next(live, &number) &&
                              version_read(view.txn, number, &version);
         number++) {
        if (version_is(&version, VERSION_CURATED))
            continue; /* links lead to these, so they need an edit */
        struct entry entry = tombstone_of(&view, &version, &batch.arena);
        entry.version.reason = "its source was removed";
        batch_add(&batch, &entry);
    }
    *count = batch.count;
    batch_append(&batch, view.txn);
    /* With the first tombstones, so that no checkpoint outlives the records that it stands for. */
    table_delete(view.txn, TABLE_SOURCES, span_of(name));
    table_delete_all(view.txn, TABLE_REJECTED, name_key(name));
    table_delete_all(view.txn, TABLE_RUNS, name_key(name));
    seen_clear(view.txn, name);
    batch_free(&batch);
    bitset_free(&live);
    return view_commit(&view, err);
}

enum status source_remove(struct home *home, const struct actor *actor, const char *name,
                          size_t *deleted, struct error *err)
{
    struct view view = view_open(home);
    enum status status = source_must_exist(&view, name, err);
    view_close(&view, NULL);
    int lock = -1;
    *deleted = 0;
    if (status == STATUS_OK)
        status = home_lock_source(home, name, &lock, err);
    if (status == STATUS_OK)
        status = source_save(home, name, NULL, SOURCE_EITHER, err);
    for (size_t count = 1; status == STATUS_OK && count;
         *deleted += status == STATUS_OK ? count : 0)
        status = delete_some(home, name, &count, err);
    if (status == STATUS_OK)
        status = curation_empty_source(home, actor, name, deleted, err);
    if (lock >= 0)
        close(lock);
    return status;
}
