#include "harvester/partner.h"

#include "base/log.h"
#include "base/text/date.h"
#include "base/text/escape.h"
#include "harvester/hosts.h"
#include "net/url.h"

#include <math.h>

enum { LONGEST_BACK_OFF = 300, LONGEST_REQUEST = 3600, EXTRA_REQUESTED_WAITS = 3 };

enum status partner_open(struct partner *partner, const struct config *config,
                         const struct source_config *source, const struct stop *stop,
                         struct error *err)
{
    *partner = (struct partner){.source = source, .stop = stop};
    partner->host = url_host(source->url, &partner->arena);
    struct http_options options = {
        .url = source->url,
        .headers = source->headers,
        .user_agent =
            source->user_agent ? source->user_agent : http_user_agent(config, &partner->arena),
        .ca_file = source->ca_file,
        .idle_seconds = source->timeout,
        .total_seconds = fmax(LONGEST_REQUEST, source->timeout),
        .most_bytes = LARGEST_PAGE,
        .stop = stop,
    };
    return http_client_new(&options, &partner->client, err);
}

void partner_close(struct partner *partner)
{
    http_client_free(partner->client);
    buffer_free(&partner->reply.body);
    page_free(&partner->page);
    arena_free(&partner->arena);
}

void partner_fault(struct partner *partner, enum fault fault, const char *format, ...)
{
    struct error detail;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(&detail, STATUS_OK, format, arguments);
    va_end(arguments);
    partner->faults.counts[fault]++;
    log_event(LOG_WARNING, fault_kinds[fault].name, partner->source->name, "%s", detail.message);
}

bool partner_said(const struct partner *partner, const char *error_code)
{
    const char *code = partner->page.envelope.error_code;
    return code && text_equal(code, error_code);
}

enum status partner_refusal(const struct partner *partner, struct error *err)
{
    const struct envelope *envelope = &partner->page.envelope;
    struct buffer text = {0};
    buffer_add_span(&text, span_of(envelope->error_text));
    http_mask_secrets(partner->client, text.data, text.length);
    error_set(err, STATUS_FAILED, "the partner answered %s: %.300s", envelope->error_code,
              buffer_text(&text));
    buffer_free(&text);
    return STATUS_FAILED;
}

static void note_waiting(struct partner *partner, double since)
{
    if (partner->waiting_since)
        *partner->waiting_since = since;
}

static enum status pause_for(struct partner *partner, double seconds, struct error *err)
{
    note_waiting(partner, seconds >= 1 ? PARTNER_ASLEEP : 0);
    bool has_slept = stop_sleep(partner->stop, seconds);
    note_waiting(partner, 0);
    return has_slept ? STATUS_OK : error_set(err, STATUS_INTERRUPTED, "stopped on request");
}

static double back_off_seconds(const struct partner *partner, int64_t retry)
{
    double first = partner->source->retry_delay;
    return fmin(ldexp(first, (int)retry), fmax(first, LONGEST_BACK_OFF));
}

enum status partner_back_off(struct partner *partner, int64_t retry, struct error *err)
{
    return pause_for(partner, back_off_seconds(partner, retry), err);
}

static enum status fetch(struct partner *partner, const char *query, struct error *err)
{
    enum status status =
        pause_for(partner, partner->has_answered ? partner->source->delay : 0, err);
    if (status != STATUS_OK)
        return status;
    struct host_turn turn = {.host = partner->host};
    note_waiting(partner, clock_seconds());
    partner->reply.status = 0;
    if (host_turn_take(&turn, partner->stop))
        status = http_get(partner->client, query, &partner->reply, &partner->faults, err);
    else
        status = error_set(err, STATUS_INTERRUPTED, "stopped on request");
    host_turn_end(&turn);
    note_waiting(partner, 0);
    return status;
}

static enum status judge_error_status(struct partner *partner, enum status read, enum fault *fault,
                                      struct error *err)
{
    long code = partner->reply.status;
    bool is_client_error = code >= 400 && code < 500 && code != 408 && code != 429;
    if (read == STATUS_OK && partner->page.envelope.error_code &&
        (is_client_error || partner_said(partner, "badResumptionToken"))) {
        partner->faults.counts[FAULT_ERROR_STATUS]++;
        return STATUS_OK;
    }
    *fault = FAULT_SERVER_ERROR;
    /* An endpoint that has never answered is more likely named wrongly than having a bad moment. */
    if (!is_client_error || partner->has_answered)
        return error_set(err, STATUS_FAILED, "the partner answered HTTP %ld", code);
    return error_set(err, STATUS_INVALID, "the partner answered HTTP %ld; %s", code,
                     code == 401 || code == 403 ? "it may want a password in the URL, or a --header"
                                                : "check the URL");
}

/* An unreadable body is quoted and saved, and error pages like to echo the request. */
static enum status read_reply(struct partner *partner, struct error *err)
{
    struct buffer *body = &partner->reply.body;
    enum status status = page_read(&partner->page, buffer_span(body), err);
    if (status != STATUS_OK && http_mask_secrets(partner->client, body->data, body->length))
        page_read(&partner->page, buffer_span(body), err); /* for its message alone */
    return status;
}

/* STATUS_FAILED if asking again may help, and then names the fault. */
static enum status ask_once(struct partner *partner, const char *verb, const char *query,
                            enum fault *fault, struct error *err)
{
    const struct envelope *envelope = &partner->page.envelope;
    partner->sent_unreadable = false;
    *fault = FAULT_CONNECTION;
    enum status status = fetch(partner, query, err);
    if (status != STATUS_OK)
        return status;
    status = read_reply(partner, err);
    if (partner->reply.status != 200)
        return judge_error_status(partner, status, fault, err);
    if (status == STATUS_OK && !envelope->error_code && !text_equal(envelope->verb, verb))
        status = error_set(err, STATUS_NOT_FOUND, "the partner answered %s with %s", verb,
                           envelope->verb);
    if (status == STATUS_OK && partner_said(partner, "noRecordsMatch") && envelope->record_count)
        status =
            error_set(err, STATUS_INVALID, "the response holds both records and noRecordsMatch");
    *fault = status == STATUS_NOT_FOUND ? FAULT_NOT_OAI : FAULT_CUT_PAGE;
    partner->sent_unreadable = status != STATUS_OK;
    return status == STATUS_OK ? STATUS_OK : STATUS_FAILED;
}

static enum status wait_as_told(struct partner *partner, struct error *err)
{
    double seconds = partner->reply.retry_after;
    partner_fault(partner, FAULT_RETRY_AFTER,
                  "HTTP %ld: the partner asks for a wait of %.0f seconds", partner->reply.status,
                  seconds);
    if (seconds <= fault_kinds[FAULT_RETRY_AFTER].bound)
        return pause_for(partner, seconds, err);
    partner->not_before = date_now() + (int64_t)seconds;
    return error_set(
        err, STATUS_INTERRUPTED,
        "the partner asks not to be harvested before %s (Retry-After); the next run resumes",
        date_format(partner->not_before).text);
}

static enum status ask_until_answered(struct partner *partner, const char *verb, const char *query,
                                      int64_t retries, struct error *err)
{
    for (int64_t failures = 0, waits = 0;;) {
        enum fault fault;
        enum status status = ask_once(partner, verb, query, &fault, err);
        long code = partner->reply.status;
        if (status != STATUS_FAILED)
            return status == STATUS_INVALID ? STATUS_FAILED : status;
        if ((code == 429 || code == 503) && partner->reply.retry_after >= 0) {
            if (waits++ == partner->source->retries + EXTRA_REQUESTED_WAITS)
                return error_set(err, status,
                                 "the partner answered HTTP %ld %lld times; try again later", code,
                                 (long long)waits);
            status = wait_as_told(partner, err);
        } else if (failures == retries) {
            partner->faults.counts[fault]++;
            partner->may_have_lost_a_page = true;
            return status;
        } else {
            partner_fault(partner, fault, "%s; asking again in %g s", err->message,
                          back_off_seconds(partner, failures));
            partner->may_have_lost_a_page = true;
            status = partner_back_off(partner, failures++, err);
        }
        if (status != STATUS_OK)
            return status;
    }
}

enum status partner_ask(struct partner *partner, const struct question *question, int64_t retries,
                        struct error *err)
{
    struct buffer query = {0};
    buffer_printf(&query, "verb=%s", question->verb);
    for (const char *const *pair = question->arguments; *pair; pair += 2) {
        if (!pair[1])
            continue;
        buffer_printf(&query, "&%s=", pair[0]);
        escape_url(&query, span_of(pair[1]));
    }
    partner->may_have_lost_a_page = false;
    enum status status =
        ask_until_answered(partner, question->verb, buffer_text(&query), retries, err);
    buffer_free(&query);
    if (status == STATUS_OK) {
        partner->has_answered = true;
        faults_add(&partner->faults, &partner->page.envelope.faults);
    }
    return status;
}
