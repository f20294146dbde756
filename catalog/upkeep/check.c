#include "catalog/upkeep/check.h"

#include "base/memory.h"
#include "base/xml/scan.h"
#include "catalog/upkeep/check_links.h"
#include "catalog/write/content.h"
#include "metamodel/shred.h"
#include "store/index/term.h"
#include "store/index/verify.h"
#include "store/log/newest.h"
#include "store/log/packed_tuples.h"

struct checker {
    struct view *view;
    struct findings *findings;
    struct bitset standings[CURRENT_PUBLIC + 1];
    struct record record;
    struct tuples tuples;
    struct buffer packed;
    int64_t last_datestamp;
    size_t live_versions, served_ids;
};

static void report(void *context, uint32_t number, const char *problem)
{
    struct checker *checker = context;
    struct buffer text = {0};
    struct version version;
    if (number && version_read(checker->view->txn, number, &version))
        buffer_printf(&text, "version %u (%s/%s): ", number, version.source, version.original_id);
    buffer_add(&text, problem);
    if (checker->findings->problem_count++ < MOST_PROBLEMS_NAMED)
        cJSON_AddItemToArray(checker->findings->problems, json_new_text(buffer_span(&text)));
    buffer_free(&text);
}

static void expect(struct checker *checker, bool holds, const char *problem)
{
    if (!holds)
        report(checker, checker->record.version.number, problem);
}

/* A vocabulary may have replaced the value by its term. */
static bool is_same_tuple(const struct format *format, const struct tuple *stored,
                          const struct tuple *fresh)
{
    bool is_same_value = span_equal(stored->value, fresh->value);
    for (size_t i = 0; !is_same_value && i < format->field_count; i++)
        is_same_value = format->fields[i]->vocabulary &&
                        text_equal(format->fields[i]->field.name, fresh->field.name);
    return is_same_value && field_equal(&stored->field, &fresh->field) &&
           span_equal(stored->group, fresh->group);
}

static void check_tuples(struct checker *checker, const struct xml_fragment *fragment)
{
    struct view *view = checker->view;
    const struct format *format = metamodel_format_of(view->metamodel, fragment);
    const struct tuples *stored = record_tuples(view->txn, &checker->record);
    const struct tuples *fresh = &checker->tuples;
    if (stored->fingerprint != content_fingerprint(view->txn, view->metamodel, format, NULL))
        return; /* an earlier definition gave them, or a transform had a part in them */
    shred(format, fragment, &checker->tuples);
    size_t same = 0;
    while (same < size_min(stored->count, fresh->count) &&
           is_same_tuple(format, &stored->items[same], &fresh->items[same]))
        same++;
    bool has_no_more = same == stored->count || is_own_field(stored->items[same].field.name);
    expect(checker, same == fresh->count && has_no_more,
           "its tuples are not those of its fragment");
    const char *problem = link_tuples_problem(&checker->record, format, fragment);
    expect(checker, !problem, problem);
}

static void check_content(struct checker *checker)
{
    struct txn *txn = checker->view->txn;
    const struct version *version = &checker->record.version;
    struct span xml = record_xml(txn, &checker->record);
    struct arena arena = {0};
    struct error err;
    const struct xml_fragment *fragment;
    checker->live_versions++;
    checker->packed.length = 0;
    struct span as_it_came = record_original(txn, version->number, &checker->packed)
                                 ? buffer_span(&checker->packed)
                                 : xml;
    expect(checker, content_hash_equal(content_hash_of(as_it_came), version->hash),
           "its fragment does not match its hash");
    if (xml_parse(xml, &arena, &fragment, &err) == STATUS_OK)
        check_tuples(checker, fragment);
    else
        expect(checker, false, "its fragment is not well-formed");
    const char *problem = bitset_has(checker->standings[CURRENT_LIVE], version->number)
                              ? link_targets_problem(checker->view, &checker->record)
                              : NULL;
    expect(checker, !problem, problem);
    arena_free(&arena);
}

static void check_standing(struct checker *checker)
{
    struct txn *txn = checker->view->txn;
    const struct version *version = &checker->record.version;
    struct span id = span_of(version->original_id);
    uint32_t newest = log_newest_number(txn, record_key_of(txn_store(txn), version->source, id));
    bool is_newest = newest == version->number;
    bool wanted[] = {true, !version_is(version, VERSION_DELETED), version_is_listed(version),
                     version_is_public(version)};
    bool agrees = true;
    for (size_t i = 0; i < COUNT_OF(wanted); i++)
        agrees &= bitset_has(checker->standings[i], version->number) == (is_newest && wanted[i]);
    expect(checker, newest >= version->number,
           "its id does not lead to it, nor to a later version");
    expect(checker, agrees, "it is wrongly marked as current, or as visible");
    checker->findings->records += is_newest;
    if (is_newest && version_is(version, VERSION_ORIGINAL_ID)) {
        checker->served_ids++;
        expect(checker, log_newest_number(txn, record_key_of(txn_store(txn), "", id)) == newest,
               "its served id does not lead to it");
    }
}

static void check_version(struct checker *checker, uint32_t number)
{
    struct txn *txn = checker->view->txn;
    const struct version *version = &checker->record.version;
    struct version previous;
    if (!record_read(txn, number, &checker->record))
        return;
    checker->findings->versions++;
    expect(checker,
           version->datestamp >= checker->last_datestamp &&
               log_number_at(txn, version->datestamp) <= number &&
               log_number_at(txn, version->datestamp + 1) > number,
           "its datestamp is out of order");
    checker->last_datestamp = version->datestamp;
    if (version_read(txn, version->previous, &previous))
        expect(checker,
               text_equal(previous.source, version->source) &&
                   text_equal(previous.original_id, version->original_id) &&
                   previous.version <= version->version,
               "its previous version is not of the same record");
    check_standing(checker);
    if (!version_is(version, VERSION_DELETED))
        check_content(checker);
}

static void free_record(struct checker *checker)
{
    record_free(&checker->record);
    tuples_free(&checker->tuples);
    buffer_free(&checker->packed);
}

static void check_totals(struct checker *checker)
{
    struct txn *txn = checker->view->txn;
    size_t records = checker->findings->records;
    if (newest_count(txn) != records + checker->served_ids ||
        bitset_count(checker->standings[CURRENT_ALL]) != records)
        report(checker, 0, "some ids, or some current numbers, lead to no version");
    if (table_count(txn, TABLE_FRAGMENTS) != checker->live_versions ||
        table_count(txn, TABLE_TUPLES) != checker->live_versions)
        report(checker, 0, "some fragments or tuples belong to no version");
}

enum status check_store(struct view *view, struct progress *progress, const struct stop *stop,
                        struct findings *findings, struct error *err)
{
    *findings = (struct findings){.problems = must_have(cJSON_CreateArray())};
    struct checker checker = {.view = view, .findings = findings};
    for (enum standing standing = CURRENT_ALL; standing <= CURRENT_PUBLIC; standing++)
        checker.standings[standing] = current_numbers(view->txn, standing, whole_log);
    progress->total = log_end(view->txn) - 1;
    struct segments segments = segments_in(view->txn, whole_log, &view->arena);
    uint32_t covered = 1;
    for (size_t i = 0; i < segments.count && !stop_requested(stop); i++) {
        const struct segment *segment = &segments.items[i];
        if (segment->first != covered)
            report(&checker, covered, "the index has a gap or an overlap here");
        for (; covered < segment->first + segment->count; covered++)
            check_version(&checker, covered);
        free_record(&checker); /* after a huge one, rebuilding needs the room */
        segment_verify(view->txn, segment, report, &checker);
        progress->records = progress->done = covered - 1;
    }
    enum status status = stop_requested(stop)
                             ? error_set(err, STATUS_INTERRUPTED, "stopped on request")
                             : txn_status(view->txn, err);
    if (status == STATUS_OK && covered != log_end(view->txn))
        report(&checker, covered, "the index ends here, before the log does");
    if (status == STATUS_OK)
        check_totals(&checker);
    for (size_t i = 0; i < COUNT_OF(checker.standings); i++)
        bitset_free(&checker.standings[i]);
    return status;
}
