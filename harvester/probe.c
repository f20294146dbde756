#include "harvester/probe.h"

#include "base/text/date.h"
#include "base/text/utf8.h"
#include "harvester/offer.h"
#include "net/url.h"

enum { LONGEST_SAMPLE = 16 * 1024, MOST_REJECTIONS_NAMED = 5, TIMEOUTS_IN_A_STEP = 3 };

struct prober {
    struct partner partner;
    cJSON *report;
    struct error err;
    bool is_unreachable;
    struct stop stop; /* with the deadline of the present step */
    double step_seconds;
};

/* Someone waits for a probe, so a partner that trickles or pages without end gets little time. */
static bool begin_step(struct prober *prober)
{
    prober->stop.deadline = clock_seconds() + prober->step_seconds;
    return !prober->is_unreachable;
}

static void note(struct prober *prober, const char *request, enum status status)
{
    if (status == STATUS_OK)
        return;
    bool is_late = status == STATUS_INTERRUPTED && stop_requested(&prober->stop) &&
                   !stop_requested(prober->stop.parent);
    if (is_late)
        error_set(&prober->err, STATUS_FAILED,
                  "timeout: it took over the limit of %g seconds; a longer --timeout allows more",
                  prober->step_seconds);
    cJSON *failure = json_add_object(json_array_at(prober->report, "failures"));
    json_set_text(failure, "request", request);
    json_set_text(failure, "error", prober->err.message);
    prober->is_unreachable =
        (status == STATUS_INTERRUPTED && !is_late) ||
        (!prober->partner.has_answered && (is_late || !prober->partner.reply.status));
}

static enum status take_sample(void *context, const struct incoming *record, struct error *err)
{
    (void)err;
    cJSON *report = context;
    if (record->rejection &&
        cJSON_GetArraySize(json_array_at(report, "rejected")) < MOST_REJECTIONS_NAMED) {
        cJSON *rejected = json_add_object(json_array_at(report, "rejected"));
        json_set(rejected, "original_id", json_new_text(record->id));
        json_set_text(rejected, "reason", record->rejection);
    }
    if (record->fragment && !cJSON_IsObject(json_member(report, "sample"))) {
        cJSON *sample = json_object_at(report, "sample");
        json_set(sample, "original_id", json_new_text(record->id));
        json_set(sample, "datestamp", json_new_text(record->datestamp));
        json_set(sample, "xml", json_new_text(utf8_cut(record->fragment->xml, LONGEST_SAMPLE)));
    }
    return STATUS_OK;
}

static enum status try_token(struct prober *prober)
{
    struct partner *partner = &prober->partner;
    const char *token = arena_strdup(&partner->arena, partner->page.envelope.token);
    uint64_t first_page = partner->page.envelope.digest;
    struct question next = {"ListRecords", {"resumptionToken", token, "metadataPrefix"}};
    enum status status = partner_ask(partner, &next, partner->source->retries, &prober->err);
    if (status == STATUS_OK && partner_said(partner, "badArgument")) {
        next.arguments[3] = partner->source->prefix;
        status = partner_ask(partner, &next, partner->source->retries, &prober->err);
        partner->faults.counts[FAULT_TOKEN_NEEDS_PREFIX] +=
            status == STATUS_OK && !partner->page.envelope.error_code;
    }
    if (status != STATUS_OK)
        return status;
    const struct envelope *page = &partner->page.envelope;
    uint64_t *faults = partner->faults.counts;
    faults[FAULT_TOKEN_REFUSED] += partner_said(partner, "badResumptionToken");
    faults[FAULT_NO_RECORDS_FOR_TOKEN] += partner_said(partner, "noRecordsMatch");
    faults[FAULT_EMPTY_PAGE] += page->token && !page->record_count;
    faults[FAULT_REPEATED_PAGE] += page->record_count && page->digest == first_page;
    faults[FAULT_SERVER_CURSOR] +=
        page->token && page->digest != first_page && text_equal(page->token, token);
    if (page->error_code)
        return partner_refusal(partner, &prober->err);
    return page_each_record(&partner->page,
                            &(struct record_sink){take_sample, prober->report, NULL}, &prober->err);
}

static void try_seconds(struct prober *prober, const char *prefix)
{
    struct partner *partner = &prober->partner;
    struct date_text now = date_format(date_now());
    struct question recent = {"ListRecords", {"metadataPrefix", prefix, "from", now.text}};
    if (span_contains(span_of(json_text(json_member(prober->report, "identity"), "granularity")),
                      "hh") &&
        partner_ask(partner, &recent, 0, &prober->err) == STATUS_OK)
        partner->faults.counts[FAULT_SECONDS_REFUSED] += partner_said(partner, "badArgument");
}

static enum status try_list(struct prober *prober)
{
    struct partner *partner = &prober->partner;
    const struct source_config *source = partner->source;
    const struct envelope *page = &partner->page.envelope;
    struct question first = {"ListRecords",
                             {"metadataPrefix", source->prefix, "set",
                              source->sets.count ? source->sets.items[0] : NULL}};
    enum status status = partner_ask(partner, &first, source->retries, &prober->err);
    if (status != STATUS_OK || (page->error_code && !partner_said(partner, "noRecordsMatch")))
        return status == STATUS_OK ? partner_refusal(partner, &prober->err) : status;
    if (page->complete_size || !page->token)
        json_set_integer(prober->report, "records",
                         page->token ? page->complete_size : (int64_t)page->record_count);
    page_each_record(&partner->page, &(struct record_sink){take_sample, prober->report, NULL},
                     &prober->err);
    if (page->token)
        note(prober, "ListRecords with a token", try_token(prober));
    try_seconds(prober, source->prefix);
    return STATUS_OK;
}

static void add_faults(const struct faults *faults, cJSON *list)
{
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        if (!faults->counts[i])
            continue;
        cJSON *fault = json_add_object(list);
        json_set_text(fault, "name", fault_kinds[i].name);
        json_set_count(fault, "count", faults->counts[i]);
        json_set_text(fault, "complaint", fault_kinds[i].complaint);
    }
}

enum status probe(const struct config *config, const struct source_config *source,
                  const struct stop *stop, cJSON *report, struct error *err)
{
    struct prober prober = {
        .report = report,
        .stop.parent = stop,
        .step_seconds =
            TIMEOUTS_IN_A_STEP * (source->timeout + source->delay) * (double)(source->retries + 1),
    };
    struct partner *partner = &prober.partner;
    enum status status = partner_open(partner, config, source, &prober.stop, err);
    json_set_text(report, "url", url_public(source->url, &partner->arena));
    if (status == STATUS_OK && begin_step(&prober)) {
        enum status identified = offer_identity(partner, source->retries,
                                                json_object_at(report, "identity"), &prober.err);
        note(&prober, "Identify", identified);
        partner->faults.counts[FAULT_BROKEN_IDENTIFY] +=
            identified != STATUS_OK && !prober.is_unreachable;
        cJSON *formats = json_array_at(report, "formats");
        cJSON *sets = json_array_at(report, "sets");
        json_set_text(report, "records", NULL);
        json_set_text(report, "sample", NULL);
        if (begin_step(&prober))
            note(&prober, "ListMetadataFormats",
                 offer_formats(partner, source->retries, formats, &prober.err));
        if (begin_step(&prober))
            note(&prober, "ListSets", offer_sets(partner, source->retries, sets, &prober.err));
        if (begin_step(&prober))
            note(&prober, "ListRecords", try_list(&prober));
        add_faults(&partner->faults, json_array_at(report, "faults"));
        json_array_at(report, "rejected");
        const cJSON *first_failure = json_array_at(report, "failures")->child;
        if (!partner->has_answered)
            status = error_set(err, STATUS_FAILED, "%s", json_text(first_failure, "error"));
    }
    partner_close(partner);
    return status;
}
