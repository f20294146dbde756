#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "catalog/sources/sources.h"
#include "catalog/write/content.h"
#include "harvester/offer.h"
#include "harvester/run.h"
#include "net/url.h"
#include "store/harvest_state.h"

#include <unistd.h>

enum { MOST_SAVED_BYTES = 64 * 1024 * 1024 };

static bool is_narrowed(const struct harvest_options *options)
{
    return options->from || options->until || options->limit || options->record_id;
}

static bool has_all_of(struct texts some, struct texts others)
{
    size_t found = 0;
    for (size_t i = 0; i < others.count; i++) {
        for (size_t k = 0; k < some.count && found == i; k++)
            found += text_equal(some.items[k], others.items[i]);
    }
    return found == others.count;
}

static bool is_same_endpoint(const struct source_config *a, const struct source_config *b)
{
    return a->url && b->url && text_equal(a->url, b->url) && text_equal(a->prefix, b->prefix);
}

enum status harvest_check(const struct config *config, const char *name,
                          const struct harvest_options *options, struct error *err)
{
    const struct source_config *saved = config_source(config, name);
    if (!saved)
        return error_set(err, STATUS_USAGE,
                         "there is no source '%s'; see `garner source list`, or give a URL", name);
    if (!saved->url)
        return error_set(
            err, STATUS_USAGE,
            "source '%s' has no URL; give it one with `garner source set %s --url URL`", name,
            name);
    struct arena arena = {0};
    struct source_config source;
    enum status status = config_source_with(config, name, options->changes, &arena, &source, err);
    bool is_as_saved = status == STATUS_OK && is_same_endpoint(saved, &source) &&
                       has_all_of(saved->sets, source.sets) && has_all_of(source.sets, saved->sets);
    if (status == STATUS_OK && !source.url)
        status = error_set(err, STATUS_USAGE, "--url must not be empty");
    if (status == STATUS_OK && options->is_full && (is_narrowed(options) || !is_as_saved))
        status = error_set(
            err, STATUS_USAGE,
            "--full takes the source's whole list, so it cannot go with --from, --until, --limit, "
            "--record, or another set, prefix or URL than the saved one");
    arena_free(&arena);
    return status;
}

static enum status take_record(void *context, const struct incoming *record, struct error *err)
{
    struct run *run = context;
    if (run_has_reached_limit(run))
        return STATUS_OK;
    if (stop_requested(&run->watch->stop))
        return error_set(err, STATUS_INTERRUPTED, "stopped on request");
    run->taken++;
    run->watch->progress->records++;
    return ingest_take(run->ingest, record, err);
}

static bool names_another_set(const struct page *page, const char *set)
{
    for (size_t i = 0; i < page->kept_count; i++) {
        for (size_t k = 0; k < page->records[i].set_count; k++) {
            struct span spec = page->records[i].sets[k];
            if (!set_is_within(spec, span_of(set)) && !set_is_within(span_of(set), spec))
                return true;
        }
    }
    return false;
}

enum status run_take_page(struct run *run, const char *set, struct error *err)
{
    const struct page *page = &run->partner.page;
    if (set && names_another_set(page, set))
        json_set_bool(run->state, "names_all_sets", true);
    if (run->is_sweep)
        json_set_integer(json_object_at(run->state, "sweep"), "last_page",
                         page->envelope.response_date);
    ingest_set_listing(run->ingest,
                       (struct listing){set, !json_is_true(run->state, "names_all_sets"),
                                        page->envelope.response_date});
    return page_each_record(page, &(struct record_sink){take_record, run, NULL}, err);
}

enum status run_identify(struct run *run, struct error *err)
{
    if (run->has_identified)
        return STATUS_OK;
    cJSON *identity = json_keep(must_have(cJSON_CreateObject()), &run->arena);
    enum status status = offer_identity(&run->partner, 0, identity, err);
    if (status == STATUS_FAILED && run->partner.reply.status)
        partner_fault(&run->partner, FAULT_BROKEN_IDENTIFY, "%s; going on without it",
                      err->message);
    run->has_identified = true;
    run->sends_days = run->options->dates_are_days || json_is_true(run->state, "refuses_seconds") ||
                      !span_contains(span_of(json_text(identity, "granularity")), "hh");
    return status == STATUS_INTERRUPTED ? status : STATUS_OK;
}

static enum status fetch_one_record(struct run *run, struct error *err)
{
    struct view view = view_open(run->home);
    struct record record = {0};
    const char *id = run->options->record_id;
    if (record_find(&view, span_of(id), &record) &&
        text_equal(record.version.source, run->source.name))
        id = arena_strdup(&run->arena, record.version.original_id);
    view_close(&view, NULL);
    struct partner *partner = &run->partner;
    struct question question = {"GetRecord",
                                {"identifier", id, "metadataPrefix", run->source.prefix}};
    enum status status = partner_ask(partner, &question, run->source.retries, err);
    if (status == STATUS_OK && partner->page.envelope.error_code)
        return partner_refusal(partner, err);
    if (status == STATUS_OK && !partner->page.envelope.record_count)
        return error_set(err, STATUS_FAILED, "the partner answered GetRecord without a record");
    return status == STATUS_OK ? run_take_page(run, NULL, err) : status;
}

static enum status take_lists(struct run *run, struct error *err)
{
    struct texts sets = run->source.sets;
    enum status status = run->is_sweep ? sweep_begin(run, err) : STATUS_OK;
    for (size_t i = 0;
         status == STATUS_OK && i < size_max(sets.count, 1) && !run_has_reached_limit(run); i++) {
        const char *set = sets.count ? sets.items[i] : NULL;
        if (!run->is_sweep ||
            !json_member(json_member(json_member(run->state, "sweep"), "ended"), set ? set : ""))
            status = list_take(run, set, err);
    }
    if (status == STATUS_OK && run->is_sweep)
        status = sweep_finish(run, err);
    if (status == STATUS_OK)
        status = ingest_flush(run->ingest, err);
    if (status == STATUS_OK)
        set_names_refresh(run);
    return status;
}

/* Another transform may want records that the last one left out, so the list starts afresh. */
static enum status note_transform(struct run *run, struct error *err)
{
    struct intake intake;
    enum status status = intake_open(run->home, &run->source, &run->arena, &intake, err);
    int64_t hash = status == STATUS_OK && intake.transform ? stylesheet_hash(intake.transform) : 0;
    if (status == STATUS_OK && !run->is_trial && hash != json_integer(run->state, "transform")) {
        json_remove(run->state, "checkpoints");
        json_remove(run->state, "lists");
        json_set_integer(run->state, "transform", hash);
    }
    return status;
}

/* All that was learned of one endpoint is void for another. */
static enum status load_state(struct run *run, struct error *err)
{
    static const char *const learned[] = {
        "checkpoints",   "lists",           "sweep",          "shortfalls", "token_needs_prefix",
        "server_cursor", "refuses_seconds", "names_all_sets", "not_before", "sets_named"};
    const struct source_config *saved = config_source(run->config, run->source.name);
    const char *endpoint = source_endpoint(saved, &run->arena);
    struct txn *txn = txn_read(run->home->store);
    run->state = source_state(txn, saved->name);
    for (size_t i = 0;
         i < COUNT_OF(learned) && !span_is(span_of(json_text(run->state, "endpoint")), endpoint);
         i++)
        json_remove(run->state, learned[i]);
    json_set_text(run->state, "endpoint", endpoint);
    run->is_trial = is_narrowed(run->options) || !is_same_endpoint(saved, &run->source);
    /* A first harvest that began as a sweep goes on as one, as does the first after an undo. */
    bool owes_sweep = json_is_true(run->state, "needs_sweep") ||
                      (json_member(run->state, "sweep") && !json_member(run->state, "checkpoints"));
    run->is_sweep = run->options->is_full ||
                    (owes_sweep && !run->is_trial && !json_member(run->options->changes, "sets"));
    if (run->options->record_id)
        run->summary.kind = "record";
    else if (run->is_sweep || run->is_trial)
        run->summary.kind = run->is_sweep ? "full" : "trial";
    return txn_end(txn, err);
}

static void save_unreadable_page(struct run *run, struct error *err)
{
    struct span body = buffer_span(&run->partner.reply.body);
    const char *folder = arena_printf(&run->arena, "%s/unreadable", run->home->path);
    const char *path = arena_printf(&run->arena, "%s/%s.xml", folder, run->source.name);
    struct error ignored;
    body.length = size_min(body.length, MOST_SAVED_BYTES);
    if (body.length && folder_make(folder, &ignored) == STATUS_OK &&
        file_replace(path, body, &ignored) == STATUS_OK)
        error_set(err, STATUS_FAILED, "%s; the page is saved as %s", err->message, path);
}

static enum status take_records(struct run *run, struct error *err)
{
    struct ingest_options options = {
        .source = &run->source, .prefix = run->source.prefix, .notes_seen = run->is_sweep};
    struct buffer base_url = {0};
    add_as_uri(&base_url, span_of(url_public(run->source.url, &run->arena)));
    options.base_url = buffer_text(&base_url);
    run->partner.waiting_since = &run->watch->waiting_since;
    run->ingest = ingest_new(run->home, &options);
    enum status status =
        run->options->record_id ? fetch_one_record(run, err) : take_lists(run, err);
    if (status == STATUS_FAILED && run->partner.sent_unreadable)
        save_unreadable_page(run, err);
    if (ingest_finish(run->ingest, &run->summary.tally, err) != STATUS_OK) {
        /* The state in memory may be ahead of the records. */
        cJSON_Delete(run->state);
        struct error ignored;
        load_state(run, &ignored);
        status = STATUS_FAILED;
    }
    buffer_free(&base_url);
    return status;
}

static enum status run_locked(struct run *run, struct error *err)
{
    enum status status = load_state(run, err);
    int64_t not_before = json_integer(run->state, "not_before");
    if (status == STATUS_OK && run->options->honours_long_wait && not_before > date_now())
        return error_set(err, STATUS_INTERRUPTED, "the partner asked not to be harvested before %s",
                         date_format(not_before).text);
    if (status != STATUS_OK)
        return status;
    log_event(LOG_INFO, "harvest-start", run->source.name, "%s", run->summary.kind);
    status = partner_open(&run->partner, run->config, &run->source, &run->watch->stop, err);
    if (status == STATUS_OK)
        status = note_transform(run, err);
    if (status == STATUS_OK)
        status = take_records(run, err);
    run->summary.status = status;
    run->summary.faults = run->partner.faults;
    run->summary.ended = date_now();
    run_record(run);
    partner_close(&run->partner);
    return run->summary.status;
}

struct summary harvest(struct home *home, const char *source, const struct harvest_options *options,
                       struct harvest_watch *watch)
{
    struct run run = {.home = home,
                      .config = home_config(home),
                      .options = options,
                      .watch = watch,
                      .summary = summary_begin(source, "increment")};
    struct error *err = &run.summary.err;
    int lock = -1;
    enum status status = harvest_check(run.config, source, options, err);
    if (status == STATUS_OK)
        status =
            config_source_with(run.config, source, options->changes, &run.arena, &run.source, err);
    if (status == STATUS_OK)
        status = home_lock_source(home, source, &lock, err);
    if (status == STATUS_OK)
        status = run_locked(&run, err);
    run.summary.status = status;
    if (lock >= 0)
        close(lock);
    cJSON_Delete(run.state);
    config_release(run.config);
    arena_free(&run.arena);
    return run.summary;
}
