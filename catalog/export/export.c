#include "catalog/export/export.h"

#include "base/log.h"
#include "catalog/export/forms.h"
#include "catalog/formats.h"
#include "catalog/links.h"
#include "catalog/read/record_json.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

enum { WRITTEN_AT_ONCE = 64 * 1024 };

struct exporter {
    struct view *view;
    const struct export_request *request;
    struct served_format format;
    bool is_rendered; /* a format with no namespace is only ever given as it is stored */
    struct csv_columns columns;
    struct record record;
    struct buffer out, rendered;
};

static struct bitset choose(struct view *view, const struct export_request *request)
{
    enum standing standing = request->has_deleted ? CURRENT_LISTED : CURRENT_PUBLIC;
    if (request->has_unpublished)
        standing = request->has_deleted ? CURRENT_ALL : CURRENT_LIVE;
    struct range range = {log_number_at(view->txn, request->since), UINT32_MAX};
    struct bitset numbers = request->source ? index_select(view->txn, standing, range, FIELD_SOURCE,
                                                           span_of(request->source))
                                            : current_numbers(view->txn, standing, range);
    if (request->prefix)
        formats_keep_servable(view, request->prefix, range, numbers);
    if (request->chosen)
        bitset_and(numbers, *request->chosen);
    return numbers;
}

static enum status read_record(struct exporter *exporter, uint32_t number, struct error *err)
{
    struct record *record = &exporter->record;
    if (stop_requested(exporter->request->stop))
        return error_set(err, STATUS_INTERRUPTED, "stopped on request");
    if (!record_read(exporter->view->txn, number, record))
        txn_damaged(exporter->view->txn, "version", number);
    if (!exporter->request->has_unpublished && !version_is_public(&record->version)) {
        record->version.flags |= VERSION_DELETED;
        record->xml = span_of("");
        tuples_clear(&record->tuples);
        record->loaded = HAS_TUPLES;
    }
    if (!version_is(&record->version, VERSION_DELETED))
        links_hide(exporter->view, record);
    return txn_status(exporter->view->txn, err);
}

/* False if the record cannot be given in the format that was asked for. */
static bool render(struct exporter *exporter, struct span *xml)
{
    struct record *record = &exporter->record;
    if (!exporter->is_rendered || version_is(&record->version, VERSION_DELETED)) {
        *xml = record_xml(exporter->view->txn, record);
        return true;
    }
    exporter->rendered.length = 0;
    enum rendering rendering =
        record_render(exporter->view, record, &exporter->format, &exporter->rendered);
    *xml = buffer_span(&exporter->rendered);
    if (rendering == NOT_IN_THIS_FORMAT)
        log_event(LOG_WARNING, "not_exported", record->version.source,
                  "'%s' cannot be given as %s, and is left out", record->version.original_id,
                  exporter->format.prefix);
    return rendering != NOT_IN_THIS_FORMAT;
}

static void add_json(struct exporter *exporter, const char *prefix, struct span xml)
{
    cJSON *json = record_to_json(exporter->view, &exporter->record, (struct texts){0});
    if (exporter->is_rendered && xml.length) {
        json_set_text(json, "prefix", prefix);
        json_set(json, "xml", json_new_text(xml));
    }
    json_write(&exporter->out, json);
    buffer_add_char(&exporter->out, '\n');
    cJSON_Delete(json);
}

static void add_record(struct exporter *exporter)
{
    const struct export_request *request = exporter->request;
    const struct version *version = &exporter->record.version;
    const char *prefix = request->prefix ? request->prefix : version->prefix;
    struct span xml;
    if (request->format == EXPORT_CSV)
        export_csv_record(&exporter->out, exporter->view, &exporter->record, &exporter->columns);
    else if (!render(exporter, &xml))
        return;
    else if (request->format == EXPORT_XML)
        export_xml_record(&exporter->out, exporter->view->txn, version, prefix, xml);
    else
        add_json(exporter, prefix, xml);
}

static enum status flush(struct exporter *exporter, struct error *err)
{
    const struct export_request *request = exporter->request;
    enum status status = txn_status(exporter->view->txn, err);
    if (status == STATUS_OK)
        status = request->write(request->context, buffer_span(&exporter->out), err);
    exporter->out.length = 0;
    return status;
}

static enum status write_records(struct exporter *exporter, struct bitset numbers,
                                 struct error *err)
{
    struct progress *progress = exporter->request->progress;
    enum status status = STATUS_OK;
    for (uint32_t number = 0; status == STATUS_OK && bitset_next(numbers, &number); number++) {
        status = read_record(exporter, number, err);
        if (status == STATUS_OK)
            add_record(exporter);
        progress->records = ++progress->done;
        if (status == STATUS_OK && exporter->out.length >= WRITTEN_AT_ONCE)
            status = flush(exporter, err);
    }
    return status;
}

/* Moves the records that share the first one's source from `numbers` into a new set. */
static struct bitset take_first_source(struct txn *txn, struct bitset numbers)
{
    struct bitset taken = bitset_new(numbers.word_count * 64);
    struct version version;
    uint32_t first = 0;
    if (!bitset_next(numbers, &first))
        return taken;
    if (version_read(txn, first, &version))
        index_collect(txn, whole_log, FIELD_SOURCE, span_of(version.source), taken);
    bitset_add(taken, first);
    bitset_and(taken, numbers);
    bitset_subtract(numbers, taken);
    return taken;
}

/* Judged on the whole store, so that an increment is imported under the same ids as the whole. */
static bool has_several_sources(struct txn *txn)
{
    struct bitset numbers = current_numbers(txn, CURRENT_ALL, whole_log);
    struct bitset first = take_first_source(txn, numbers);
    bool has_more = bitset_count(numbers) > 0;
    bitset_free(&first);
    bitset_free(&numbers);
    return has_more;
}

/* Source by source, as an import writes one at a time. */
static enum status write_xml(struct exporter *exporter, struct bitset numbers, struct error *err)
{
    struct txn *txn = exporter->view->txn;
    enum status status = STATUS_OK;
    export_xml_begin(&exporter->out, !exporter->request->source && has_several_sources(txn));
    while (status == STATUS_OK && bitset_count(numbers)) {
        struct bitset of_source = take_first_source(txn, numbers);
        status = write_records(exporter, of_source, err);
        bitset_free(&of_source);
    }
    export_xml_end(&exporter->out);
    return status;
}

/* A first pass finds the fields that these records have. */
static enum status write_csv(struct exporter *exporter, struct bitset numbers, struct error *err)
{
    struct csv_columns *columns = &exporter->columns;
    columns->has_deleted = exporter->request->has_deleted;
    for (uint32_t number = 0; bitset_next(numbers, &number); number++) {
        enum status status = read_record(exporter, number, err);
        if (status != STATUS_OK)
            return status;
        const struct tuples *tuples = record_tuples(exporter->view->txn, &exporter->record);
        for (size_t i = 0; i < tuples->count; i++) {
            if (!is_own_field(tuples->items[i].field.name))
                keyset_add(&columns->fields, span_of(tuples->items[i].field.name));
        }
    }
    export_csv_header(&exporter->out, columns);
    return write_records(exporter, numbers, err);
}

enum status export_records(struct view *view, const struct export_request *request,
                           struct error *err)
{
    struct exporter exporter = {.view = view, .request = request};
    exporter.is_rendered = request->prefix && format_named(view, request->prefix, &exporter.format);
    if (request->prefix && !exporter.format.namespace_uri)
        return error_set(err, STATUS_USAGE,
                         "no format has the prefix '%s'; see `garner format list`",
                         request->prefix);
    struct bitset numbers = choose(view, request);
    request->progress->total = (int64_t)bitset_count(numbers);
    enum status status;
    if (request->format == EXPORT_XML)
        status = write_xml(&exporter, numbers, err);
    else if (request->format == EXPORT_CSV)
        status = write_csv(&exporter, numbers, err);
    else
        status = write_records(&exporter, numbers, err);
    if (status == STATUS_OK)
        status = flush(&exporter, err);
    buffer_free(&exporter.out);
    buffer_free(&exporter.rendered);
    keyset_free(&exporter.columns.fields);
    record_free(&exporter.record);
    bitset_free(&numbers);
    return status;
}
