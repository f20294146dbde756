/* The course of one list: pages, tokens, restarts, ranges of dates, and its checkpoint. */
#include "base/keyset.h"
#include "base/memory.h"
#include "base/pack.h"
#include "base/text/date.h"
#include "harvester/offer.h"
#include "harvester/run.h"

enum { DEEPEST_SPLIT = 128 };

struct list {
    struct run *run;
    const char *set, *key;
    bool is_new; /* it has never ended before */

    /* Saved with each page. */
    char *token;
    int64_t began; /* the partner's time at the first page */
    int64_t from, until;
    int64_t later_ends[DEEPEST_SPLIT]; /* of the ranges that follow this one, the next one last */
    size_t later_count;
    int64_t received, size; /* in this range */
    int64_t missing;        /* in ranges that ended short */
    bool is_doubtful;

    bool is_resumed; /* and no page has come since */
    bool had_loss, tries_prefix, was_split;
    unsigned restarts, splits, empty_pages, repeats;
    int64_t oldest, newest; /* datestamps in this range */
    struct keyset pages;
    int64_t shown_total;
};

static cJSON *positions(const struct list *list)
{
    struct run *run = list->run;
    return json_object_at(run->is_sweep ? json_object_at(run->state, "sweep") : run->state,
                          "lists");
}

static void save_position(const struct list *list)
{
    if (!list->run->is_trial) {
        cJSON *saved = json_object_at(positions(list), list->key);
        json_set_text(saved, "token", list->token);
        json_set_integer(saved, "began", list->began);
        json_set_integer(saved, "from", list->from);
        json_set_integer(saved, "until", list->until);
        json_set_integer(saved, "received", list->received);
        json_set_integer(saved, "size", list->size);
        json_set_integer(saved, "missing", list->missing);
        json_set_bool(saved, "doubtful", list->is_doubtful);
        json_remove(saved, "later_ends");
        for (size_t i = 0; i < list->later_count; i++)
            cJSON_AddItemToArray(json_array_at(saved, "later_ends"),
                                 cJSON_CreateNumber((double)list->later_ends[i]));
    }
    ingest_save_state(list->run->ingest, list->run->state);
}

static void set_token(struct list *list, const char *token)
{
    char *copy = token ? must_strdup(token) : NULL;
    free(list->token);
    list->token = copy;
}

static void load_position(struct list *list, const cJSON *saved)
{
    list->began = json_integer(saved, "began");
    list->from = json_integer(saved, "from");
    list->until = json_integer(saved, "until");
    list->missing = json_integer(saved, "missing");
    list->is_doubtful = json_is_true(saved, "doubtful");
    const cJSON *ends = json_member(saved, "later_ends");
    for (const cJSON *end = ends ? ends->child : NULL; end && list->later_count < DEEPEST_SPLIT;
         end = end->next)
        list->later_ends[list->later_count++] = (int64_t)end->valuedouble;
    list->was_split = list->until || list->later_count || (list->run->is_sweep && list->from);
    if (json_is_true(list->run->state, "server_cursor") || !json_text(saved, "token"))
        return;
    set_token(list, json_text(saved, "token"));
    list->received = json_integer(saved, "received");
    list->size = json_integer(saved, "size");
    list->is_resumed = list->had_loss = true; /* the run may have died with a request under way */
}

static void begin_range(struct list *list)
{
    list->run->watch->progress->done -= list->received;
    set_token(list, NULL);
    list->received = list->size = list->oldest = list->newest = 0;
    list->empty_pages = list->repeats = 0;
    list->is_resumed = list->had_loss = false;
    keyset_clear(&list->pages);
}

static const char *date_argument(const struct list *list, int64_t moment, struct date_text *text)
{
    *text = date_format(moment);
    if (list->run->sends_days)
        text->text[DATE_DAY_LENGTH] = '\0';
    return moment ? text->text : NULL;
}

static enum status ask(struct list *list, struct error *err)
{
    struct run *run = list->run;
    const char *prefix = run->source.prefix;
    if (list->token) {
        bool needs_prefix = list->tries_prefix || json_is_true(run->state, "token_needs_prefix");
        struct question next = {
            "ListRecords",
            {"resumptionToken", list->token, "metadataPrefix", needs_prefix ? prefix : NULL}};
        return partner_ask(&run->partner, &next,
                           json_is_true(run->state, "server_cursor") ? 0 : run->source.retries,
                           err);
    }
    enum status status = list->from || list->until ? run_identify(run, err) : STATUS_OK;
    struct date_text from;
    struct date_text until;
    struct question first = {"ListRecords",
                             {"metadataPrefix", prefix, "set", list->set, "from",
                              date_argument(list, list->from, &from), "until",
                              date_argument(list, list->until, &until)}};
    return status == STATUS_OK ? partner_ask(&run->partner, &first, run->source.retries, err)
                               : status;
}

/* Halves the datestamps that were seen, so that the first part is sure to be shorter. */
static enum status split_range(struct list *list, struct error *err)
{
    struct run *run = list->run;
    enum status status = run_identify(run, err);
    int64_t step = run->sends_days ? SECONDS_PER_DAY : 1;
    int64_t middle = ((list->oldest + list->newest) / 2 / step + 1) * step - 1;
    if (list->until && middle >= list->until)
        middle = list->oldest / step * step - 1;
    bool heeds_dates = list->oldest >= list->from / SECONDS_PER_DAY * SECONDS_PER_DAY &&
                       (!list->until || list->newest <= list->until + SECONDS_PER_DAY);
    if (status != STATUS_OK)
        return status;
    if (list->oldest <= 0 || !heeds_dates || middle < list->from ||
        list->later_count == DEEPEST_SPLIT || list->splits++ == fault_kinds[FAULT_DEEP_LIST].bound)
        return error_set(
            err, STATUS_FAILED,
            "the partner keeps refusing its own resumption tokens (badResumptionToken), "
            "also for narrow ranges of dates; tell the partner, or harvest set by set");
    partner_fault(&run->partner, FAULT_DEEP_LIST, "the list always breaks off; splitting it at %s",
                  date_format(middle).text);
    list->later_ends[list->later_count++] = list->until;
    list->until = middle;
    list->was_split = true;
    begin_range(list);
    return STATUS_OK;
}

static enum status restart_after_refusal(struct list *list, struct error *err)
{
    if (!list->is_resumed &&
        (list->was_split || list->restarts++ == fault_kinds[FAULT_TOKEN_REFUSED].bound))
        return split_range(list, err);
    partner_fault(&list->run->partner, FAULT_TOKEN_REFUSED,
                  "the token was refused after %lld records; starting the list again",
                  (long long)list->received);
    begin_range(list);
    return STATUS_OK;
}

static enum status restart_after_loss(struct list *list, struct error *err)
{
    struct run *run = list->run;
    if (list->restarts == fault_kinds[FAULT_TOKEN_REFUSED].bound)
        return error_set(
            err, STATUS_FAILED,
            "pages keep getting lost, and the partner cannot send one twice; try again later");
    partner_fault(&run->partner, FAULT_SERVER_CURSOR,
                  "a page may be lost, and cannot be asked for twice; starting the list again");
    begin_range(list);
    return partner_back_off(&run->partner, list->restarts++, err);
}

/* A saved token may be so old that the partner answers it with anything but a proper refusal. */
static enum status after_failure(struct list *list, struct error *err)
{
    struct run *run = list->run;
    if (list->is_resumed && run->partner.reply.status)
        return restart_after_refusal(list, err);
    if (list->token && json_is_true(run->state, "server_cursor") &&
        list->restarts < fault_kinds[FAULT_TOKEN_REFUSED].bound)
        return restart_after_loss(list, err);
    return STATUS_FAILED;
}

static enum status after_error_for_token(struct list *list, struct error *err)
{
    struct run *run = list->run;
    struct partner *partner = &run->partner;
    bool is_bad_argument = partner_said(partner, "badArgument");
    if (is_bad_argument && json_is_true(run->state, "token_needs_prefix")) {
        json_remove(run->state, "token_needs_prefix");
        return STATUS_OK;
    }
    if (is_bad_argument && !list->tries_prefix) {
        list->tries_prefix = true;
        return STATUS_OK;
    }
    list->tries_prefix = false;
    if (list->is_resumed || partner_said(partner, "badResumptionToken") ||
        (is_bad_argument && !list->restarts))
        return restart_after_refusal(list, err);
    return partner_refusal(partner, err);
}

static enum status after_error(struct list *list, struct error *err)
{
    struct run *run = list->run;
    struct partner *partner = &run->partner;
    if (list->token)
        return after_error_for_token(list, err);
    if (partner_said(partner, "badArgument") && (list->from || list->until) && !run->sends_days) {
        partner_fault(partner, FAULT_SECONDS_REFUSED,
                      "dates with seconds were refused; sending days");
        json_set_bool(run->state, "refuses_seconds", true);
        run->sends_days = true;
        return STATUS_OK;
    }
    partner_refusal(partner, err);
    offer_confirm(partner, list->set, err); /* may have a better reason */
    return STATUS_FAILED;
}

static enum status check_for_loop(struct list *list, struct error *err)
{
    struct partner *partner = &list->run->partner;
    const struct envelope *page = &partner->page.envelope;
    list->empty_pages = page->record_count ? 0 : list->empty_pages + 1;
    partner->faults.counts[FAULT_EMPTY_PAGE] += page->token && !page->record_count;
    if (list->empty_pages > fault_kinds[FAULT_EMPTY_PAGE].bound)
        return error_set(err, STATUS_FAILED,
                         "the partner sent %u pages in a row with a token and no records",
                         list->empty_pages);
    char digest[sizeof page->digest];
    pack_fixed_at(digest, page->digest, sizeof digest);
    if (!page->record_count || keyset_add_new(&list->pages, (struct span){digest, sizeof digest}))
        return STATUS_OK;
    partner->faults.counts[FAULT_REPEATED_PAGE]++;
    list->received -= (int64_t)page->record_count;
    bool is_same_token = page->token && list->token && text_equal(page->token, list->token);
    if (is_same_token || ++list->repeats > fault_kinds[FAULT_REPEATED_PAGE].bound)
        return error_set(err, STATUS_FAILED,
                         "the list loops over pages that it has already sent, so it has no end; "
                         "tell the partner");
    return STATUS_OK;
}

static bool is_far_short(const struct list *list)
{
    int64_t missing = list->size - list->received;
    return missing > 1 && missing * 100 > list->size * fault_kinds[FAULT_SHORT_LIST].bound;
}

static void show_progress(struct list *list, int64_t received_before)
{
    struct progress *progress = list->run->watch->progress;
    progress->done += list->received - received_before;
    progress->total += list->size - list->shown_total;
    list->shown_total = list->size;
}

/* Tells a partner that sends a page twice from one whose cursor has moved on. */
static enum status ask_for_last_page_again(struct list *list, bool *is_same, struct error *err)
{
    const struct envelope *page = &list->run->partner.page.envelope;
    uint64_t digest = page->digest;
    enum status status = ask(list, err);
    *is_same = status == STATUS_OK && page->record_count && page->digest == digest;
    return status == STATUS_FAILED ? STATUS_OK : status;
}

/* A list whose first token has led to its end has not shown whether it is a server-side cursor. */
static bool may_hide_a_loss(const struct list *list)
{
    return list->had_loss && (!list->size || list->received < list->size) &&
           !cJSON_IsFalse(json_member(list->run->state, "server_cursor"));
}

/* Sets *has_ended at the end of the last range. */
static enum status end_range(struct list *list, bool was_cut_off, bool *has_ended,
                             struct error *err)
{
    struct partner *partner = &list->run->partner;
    bool is_short = was_cut_off ? list->received < list->size : is_far_short(list);
    bool is_whole = !may_hide_a_loss(list);
    enum status status = is_whole ? STATUS_OK : ask_for_last_page_again(list, &is_whole, err);
    if (status != STATUS_OK)
        return status;
    if (!is_whole || (list->had_loss && list->received < list->size && !list->restarts))
        return restart_after_loss(list, err);
    if (was_cut_off)
        partner_fault(partner, FAULT_NO_RECORDS_FOR_TOKEN,
                      "a token was answered with noRecordsMatch; taking it as the end");
    if (is_short) {
        partner_fault(partner, FAULT_SHORT_LIST, "the list ended after %lld of %lld records",
                      (long long)list->received, (long long)list->size);
        list->missing += list->size - list->received;
    }
    list->is_doubtful |= is_short || was_cut_off;
    *has_ended = !list->later_count;
    if (*has_ended)
        return STATUS_OK;
    list->from = list->until + 1;
    list->until = list->later_ends[--list->later_count];
    begin_range(list);
    save_position(list);
    return STATUS_OK;
}

static enum status take_page(struct list *list, bool *has_ended, struct error *err)
{
    struct run *run = list->run;
    const struct envelope *page = &run->partner.page.envelope;
    int64_t received_before = list->received;
    list->is_resumed = false;
    if (list->tries_prefix) {
        partner_fault(&run->partner, FAULT_TOKEN_NEEDS_PREFIX,
                      "sending metadataPrefix beside each token");
        json_set_bool(run->state, "token_needs_prefix", true);
        list->tries_prefix = false;
    }
    list->received += (int64_t)page->record_count;
    list->size = page->complete_size ? page->complete_size : list->size;
    list->oldest = page->oldest && (!list->oldest || page->oldest < list->oldest) ? page->oldest
                                                                                  : list->oldest;
    list->newest = page->newest > list->newest ? page->newest : list->newest;
    enum status status = check_for_loop(list, err);
    if (status == STATUS_OK)
        status = run_take_page(run, list->set, err);
    show_progress(list, received_before);
    *has_ended = run_has_reached_limit(run);
    if (status != STATUS_OK || *has_ended)
        return status;
    if (!page->token)
        return end_range(list, false, has_ended, err);
    if (list->token) {
        bool is_cursor = text_equal(page->token, list->token);
        run->partner.faults.counts[FAULT_SERVER_CURSOR] += is_cursor;
        json_set_bool(run->state, "server_cursor", is_cursor);
        if (is_cursor && list->had_loss)
            return restart_after_loss(list, err);
        list->had_loss = false;
    }
    set_token(list, page->token);
    save_position(list);
    return STATUS_OK;
}

/* A list that starts from its very beginning is a new list, with a time of its own. */
static enum status note_first_page(struct list *list, struct error *err)
{
    struct run *run = list->run;
    if (list->token || list->was_split)
        return STATUS_OK;
    bool was_begun = list->began != 0;
    if (!was_begun)
        list->began = run->partner.page.envelope.response_date;
    bool is_only_evidence =
        run->is_sweep && !json_member(json_member(run->state, "sweep"), "ended");
    return was_begun && is_only_evidence ? sweep_forget_seen(run, err) : STATUS_OK;
}

static enum status step(struct list *list, bool *has_ended, struct error *err)
{
    struct partner *partner = &list->run->partner;
    enum status status = ask(list, err);
    if (status != STATUS_OK)
        return status == STATUS_FAILED ? after_failure(list, err) : status;
    list->had_loss |= list->token && partner->may_have_lost_a_page;
    bool is_empty = partner_said(partner, "noRecordsMatch") && !list->is_resumed;
    if (partner->page.envelope.error_code && !is_empty)
        return after_error(list, err);
    status = note_first_page(list, err);
    if (status != STATUS_OK || !is_empty)
        return status == STATUS_OK ? take_page(list, has_ended, err) : status;
    if (list->is_new && !list->token && !list->was_split)
        status = offer_confirm(partner, list->set, err);
    return status == STATUS_OK ? end_range(list, list->token != NULL, has_ended, err) : status;
}

/* A list that ended short moves the checkpoint only if the one before ended the same way. */
static void conclude(struct list *list)
{
    struct run *run = list->run;
    cJSON *shortfalls = json_object_at(run->state, "shortfalls");
    cJSON *before = json_object_at(shortfalls, list->key);
    bool is_as_before =
        json_integer(before, "missing") == list->missing ||
        (json_integer(before, "missing") && json_integer(before, "received") == list->received);
    if (list->missing && !is_as_before) {
        json_set_integer(before, "missing", list->missing);
        json_set_integer(before, "received", list->received);
    } else {
        json_remove(shortfalls, list->key);
        if (list->began)
            json_set_integer(json_object_at(run->state, "checkpoints"), list->key, list->began);
    }
    json_remove(positions(list), list->key);
    if (run->is_sweep) {
        json_remove(json_object_at(run->state, "lists"), list->key);
        json_set_bool(json_object_at(json_object_at(run->state, "sweep"), "ended"), list->key,
                      !list->is_doubtful);
    }
    ingest_save_state(run->ingest, run->state);
}

enum status list_take(struct run *run, const char *set, struct error *err)
{
    struct list list = {.run = run,
                        .set = set,
                        .key = set ? set : "",
                        .from = run->options->from,
                        .until = run->options->until};
    int64_t checkpoint = json_integer(json_member(run->state, "checkpoints"), list.key);
    int64_t overlap = (int64_t)run->source.overlap;
    const cJSON *saved = run->is_trial ? NULL : json_member(positions(&list), list.key);
    list.is_new = !checkpoint;
    if (saved)
        load_position(&list, saved);
    else if (!run->is_sweep && !list.from && !list.until && checkpoint > overlap)
        list.from = checkpoint - overlap;
    run->watch->progress->done += list.received;
    enum status status = STATUS_OK;
    for (bool has_ended = false; status == STATUS_OK && !has_ended;)
        status = step(&list, &has_ended, err);
    if (status == STATUS_OK && !run->is_trial)
        conclude(&list);
    free(list.token);
    keyset_free(&list.pages);
    return status;
}
