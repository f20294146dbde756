#include "catalog/sources/summary.h"

#include "base/memory.h"
#include "base/text/date.h"

void tally_add(struct tally *tally, const struct tally *more)
{
    tally->added += more->added;
    tally->updated += more->updated;
    tally->unchanged += more->unchanged;
    tally->deleted += more->deleted;
    tally->repaired += more->repaired;
    tally->rejected += more->rejected;
    tally->skipped += more->skipped;
}

struct summary summary_begin(const char *source, const char *kind)
{
    struct summary summary = {.kind = kind, .started = date_now()};
    memcpy(summary.source, source, strnlen(source, LONGEST_NAME));
    return summary;
}

const char *summary_outcome(const struct summary *summary)
{
    if (summary->status == STATUS_OK)
        return "complete";
    return summary->status == STATUS_INTERRUPTED ? "interrupted" : "failed";
}

cJSON *summary_to_json(const struct summary *summary)
{
    const struct tally *tally = &summary->tally;
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "source", summary->source);
    json_set_text(json, "status", summary_outcome(summary));
    json_set_count(json, "added", tally->added);
    json_set_count(json, "updated", tally->updated);
    json_set_count(json, "unchanged", tally->unchanged);
    json_set_count(json, "deleted", tally->deleted);
    json_set_count(json, "repaired", tally->repaired);
    json_set_count(json, "rejected", tally->rejected);
    if (tally->skipped)
        json_set_count(json, "skipped", tally->skipped);
    if (summary->withheld)
        json_set_count(json, "withheld", summary->withheld);
    json_set_text(json, "error", summary->status == STATUS_OK ? NULL : summary->err.message);
    return json;
}

cJSON *summary_to_run(const struct summary *summary)
{
    cJSON *json = summary_to_json(summary);
    json_set_text(json, "kind", summary->kind);
    json_set_date(json, "started", summary->started);
    json_set_date(json, "ended", summary->ended);
    json_set(json, "faults", faults_to_json(&summary->faults));
    return json;
}

void summary_describe(const struct summary *summary, struct buffer *out)
{
    const struct tally *tally = &summary->tally;
    buffer_printf(out, "%s: %zu added, %zu updated, %zu unchanged, %zu deleted",
                  summary_outcome(summary), tally->added, tally->updated, tally->unchanged,
                  tally->deleted);
    if (tally->repaired)
        buffer_printf(out, ", %zu repaired", tally->repaired);
    if (tally->skipped)
        buffer_printf(out, ", %zu left out", tally->skipped);
    if (tally->rejected)
        buffer_printf(out, ", %zu rejected (see `garner rejected %s`)", tally->rejected,
                      summary->source);
    if (summary->withheld)
        buffer_printf(out, ", %zu deletions withheld", summary->withheld);
}
