/* Deleting what a complete list no longer holds, and nothing on a guess. */
#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "harvester/run.h"
#include "store/harvest_state.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

/* A sweep that was broken off for longer than this, by the partner's clock, starts again. */
enum { LONGEST_BREAK = SECONDS_PER_DAY, FEWEST_IN_MASS_DELETION = 10 };

struct candidate {
    uint32_t number;
    const char *id;
    bool was_missed_before;
};

struct sweep {
    struct run *run;
    struct candidate *candidates;
    size_t count, live_count;
    uint32_t *unconfirmed;
    size_t unconfirmed_count;
    unsigned failures_in_a_row;
    enum { NO_ANSWER, IS_GONE, IS_LIVE } answer;
    const struct candidate *asked;
};

static const char *missed_name(struct run *run)
{
    return arena_printf(&run->arena, "%s/missed", run->source.name);
}

enum status sweep_forget_seen(struct run *run, struct error *err)
{
    enum status status = ingest_flush(run->ingest, err);
    struct txn *txn = txn_write(run->home->store);
    seen_clear(txn, run->source.name);
    /* In the same commit, or a crash would leave a token whose records count as unseen. */
    cJSON *sweep = json_object_at(run->state, "sweep");
    json_remove(sweep, "lists");
    json_remove(sweep, "ended");
    json_set_integer(sweep, "log_end", log_end(txn));
    struct bitset live =
        index_select(txn, CURRENT_LIVE, whole_log, FIELD_SOURCE, span_of(run->source.name));
    json_set_count(sweep, "live", bitset_count(live));
    bitset_free(&live);
    source_set_state(txn, run->source.name, run->state);
    if (status != STATUS_OK)
        txn_fail(txn, status, "%s", err->message);
    return txn_commit(txn, err);
}

enum status sweep_begin(struct run *run, struct error *err)
{
    const cJSON *sweep = json_member(run->state, "sweep");
    struct buffer sets = {0};
    for (size_t i = 0; i < run->source.sets.count; i++)
        buffer_printf(&sets, "%s\n", run->source.sets.items[i]);
    bool goes_on =
        json_text(sweep, "sets") && text_equal(json_text(sweep, "sets"), buffer_text(&sets));
    enum status status = goes_on ? run_identify(run, err) : STATUS_OK;
    int64_t now = run->partner.has_answered ? run->partner.page.envelope.response_date : 0;
    int64_t last_page = json_integer(sweep, "last_page");
    if (status == STATUS_OK &&
        (!goes_on || (now && last_page && now - last_page > LONGEST_BREAK))) {
        json_remove(run->state, "sweep");
        json_set_text(json_object_at(run->state, "sweep"), "sets", buffer_text(&sets));
        status = sweep_forget_seen(run, err);
    }
    buffer_free(&sets);
    return status;
}

static enum status find_candidates(struct sweep *sweep, struct error *err)
{
    struct run *run = sweep->run;
    struct txn *txn = txn_read(run->home->store);
    struct range older = {0, (uint32_t)json_integer(json_member(run->state, "sweep"), "log_end")};
    struct bitset unseen =
        index_select(txn, CURRENT_LIVE, whole_log, FIELD_SOURCE, span_of(run->source.name));
    struct bitset seen = seen_numbers(txn, run->source.name);
    struct bitset missed = seen_numbers(txn, missed_name(run));
    sweep->live_count = (size_t)json_integer(json_member(run->state, "sweep"), "live");
    bitset_subtract(unseen, seen);
    struct version version;
    for (uint32_t number = 0; bitset_next_below(unseen, &number, older.end); number++) {
        if (!version_read(txn, number, &version) || version_is(&version, VERSION_CURATED))
            continue;
        sweep->candidates =
            arena_extend(&run->arena, sweep->candidates, sweep->count, sizeof *sweep->candidates);
        sweep->candidates[sweep->count++] = (struct candidate){
            number, arena_strdup(&run->arena, version.original_id), bitset_has(missed, number)};
    }
    bitset_free(&unseen);
    bitset_free(&seen);
    bitset_free(&missed);
    return txn_end(txn, err);
}

/* A header that names no set at all may just not tell. */
static bool may_be_harvested(const struct source_config *source, const struct incoming *record)
{
    for (size_t i = 0; i < record->set_count; i++) {
        for (size_t k = 0; k < source->sets.count; k++) {
            if (set_is_within(record->sets[i], span_of(source->sets.items[k])))
                return true;
        }
    }
    return !source->sets.count || !record->set_count;
}

static enum status read_answer(void *context, const struct incoming *record, struct error *err)
{
    struct sweep *sweep = context;
    struct run *run = sweep->run;
    /* One without an identifier was rejected in the list, and so counts as seen. */
    if (!record->id.length && !record->is_deleted)
        sweep->answer = IS_LIVE;
    if (!span_is(record->id, sweep->asked->id))
        return STATUS_OK;
    sweep->answer =
        record->is_deleted || !may_be_harvested(&run->source, record) ? IS_GONE : IS_LIVE;
    bool tells_sets = record->set_count || !run->source.sets.count;
    return sweep->answer == IS_LIVE && tells_sets ? ingest_take(run->ingest, record, err)
                                                  : STATUS_OK;
}

static enum status ask_about(struct sweep *sweep, const struct candidate *candidate,
                             struct error *err)
{
    struct partner *partner = &sweep->run->partner;
    struct question question = {
        "GetRecord", {"identifier", candidate->id, "metadataPrefix", partner->source->prefix}};
    sweep->answer = NO_ANSWER;
    sweep->asked = candidate;
    /* Giving up saves time, but no record is deleted unasked. */
    if (sweep->failures_in_a_row >= fault_kinds[FAULT_UNCONFIRMED_DELETION].bound &&
        !candidate->was_missed_before)
        return STATUS_OK;
    enum status status = partner_ask(partner, &question,
                                     sweep->failures_in_a_row ? 0 : partner->source->retries, err);
    ingest_set_listing(sweep->run->ingest,
                       (struct listing){.response_date = status == STATUS_OK
                                                             ? partner->page.envelope.response_date
                                                             : 0});
    if (status == STATUS_OK && (partner_said(partner, "idDoesNotExist") ||
                                partner_said(partner, "cannotDisseminateFormat")))
        sweep->answer = IS_GONE;
    else if (status == STATUS_OK)
        status =
            page_each_record(&partner->page, &(struct record_sink){read_answer, sweep, NULL}, err);
    else if (status == STATUS_FAILED)
        status = STATUS_OK;
    sweep->failures_in_a_row = sweep->answer == NO_ANSWER ? sweep->failures_in_a_row + 1 : 0;
    return status;
}

static void remember_as_missed(struct sweep *sweep, const struct candidate *candidate)
{
    sweep->unconfirmed = arena_extend(&sweep->run->arena, sweep->unconfirmed,
                                      sweep->unconfirmed_count, sizeof(uint32_t));
    sweep->unconfirmed[sweep->unconfirmed_count++] = candidate->number;
}

static enum status settle(struct sweep *sweep, const struct candidate *candidate, struct error *err)
{
    struct run *run = sweep->run;
    uint64_t *faults = run->partner.faults.counts;
    enum status status = ask_about(sweep, candidate, err);
    if (status != STATUS_OK)
        return status;
    if (sweep->answer == IS_LIVE) {
        faults[FAULT_SKIPPED_RECORD]++;
    } else if (sweep->answer == NO_ANSWER && !candidate->was_missed_before) {
        faults[FAULT_UNCONFIRMED_DELETION]++;
        remember_as_missed(sweep, candidate);
    } else {
        faults[FAULT_SILENT_DELETION]++;
        struct span none = span_of("");
        struct incoming gone = {.id = span_of(candidate->id),
                                .datestamp = none,
                                .provenance = none,
                                .is_deleted = true};
        status = ingest_take(run->ingest, &gone, err);
    }
    return status;
}

static bool is_withheld(struct sweep *sweep)
{
    struct run *run = sweep->run;
    const cJSON *ended = json_member(json_member(run->state, "sweep"), "ended");
    for (const cJSON *list = ended ? ended->child : NULL; list; list = list->next) {
        if (!cJSON_IsTrue(list))
            return true;
    }
    if (run->options->allows_mass_deletion || sweep->count <= FEWEST_IN_MASS_DELETION ||
        sweep->count * 100 <= sweep->live_count * fault_kinds[FAULT_MASS_DELETION].bound)
        return false;
    partner_fault(&run->partner, FAULT_MASS_DELETION,
                  "the list lacks %zu of %zu records; if that is right, run `garner harvest %s "
                  "--full --allow-mass-delete`",
                  sweep->count, sweep->live_count, run->source.name);
    json_set_count(run->state, "awaiting_approval", sweep->count);
    return true;
}

static enum status end_sweep(struct sweep *sweep, struct error *err)
{
    struct run *run = sweep->run;
    json_remove(run->state, "sweep");
    json_set_integer(run->state, "last_full", date_now());
    struct txn *txn = txn_write(run->home->store);
    seen_clear(txn, run->source.name);
    seen_clear(txn, missed_name(run));
    seen_add(txn, missed_name(run), sweep->unconfirmed, sweep->unconfirmed_count);
    source_set_state(txn, run->source.name, run->state);
    return txn_commit(txn, err);
}

enum status sweep_finish(struct run *run, struct error *err)
{
    struct sweep sweep = {.run = run};
    enum status status = ingest_flush(run->ingest, err);
    if (status == STATUS_OK)
        status = find_candidates(&sweep, err);
    if (status != STATUS_OK)
        return status;
    json_remove(run->state, "awaiting_approval");
    bool judges = !is_withheld(&sweep);
    ingest_set_listing(run->ingest, (struct listing){0});
    for (size_t i = 0; status == STATUS_OK && i < sweep.count; i++) {
        if (judges)
            status = settle(&sweep, &sweep.candidates[i], err);
        else if (sweep.candidates[i].was_missed_before) /* those that it listed start afresh */
            remember_as_missed(&sweep, &sweep.candidates[i]);
    }
    if (status == STATUS_OK)
        status = ingest_flush(run->ingest, err);
    run->summary.withheld = judges ? sweep.unconfirmed_count : sweep.count;
    return status == STATUS_OK ? end_sweep(&sweep, err) : status;
}
