#include "base/memory.h"
#include "base/text/escape.h"
#include "catalog/ids.h"
#include "web/sru/sru.h"

#define DIAGNOSTIC_SCHEMA "info:srw/schema/1/diagnostics-v1.1"

/* Past it a response ends early, and nextRecordPosition tells where to go on. */
enum { LARGEST_RESPONSE = 32 * 1024 * 1024 };

struct page {
    size_t offset, limit;
    struct served_format format;
    const char *schema;
};

static struct page read_page(struct sru_request *request)
{
    struct page page = {.offset = sru_number(request, "startRecord", 1, 1) - 1};
    page.limit = size_min(sru_number(request, "maximumRecords", 0, USUAL_LIMIT), LARGEST_LIMIT);
    struct span name = sru_argument(request, "recordSchema");
    if (sru_schema_named(request->view, name, &page.format))
        page.schema = sru_schema_identifier(request->view, &page.format);
    else
        sru_refuse(request, SRU_SCHEMA, name, "there is no such schema; explain lists them");
    return page;
}

static struct span read_query(struct sru_request *request)
{
    struct span query = sru_argument(request, "query");
    struct span type = sru_argument(request, "queryType");
    if (span_is(type, "searchTerms")) {
        buffer_add(&request->scratch, "cql.serverChoice all ");
        cql_add_quoted(&request->scratch, query);
        return arena_span(&request->view->arena, buffer_span(&request->scratch));
    }
    if (type.length && !span_is(type, "cql"))
        sru_refuse(request, SRU_PARAMETER_VALUE, span_of("queryType"),
                   "the types of query are cql and searchTerms");
    return query;
}

/* The hits are put in order here, as a sort key of SRU says more than one of search() can. */
static void find_hits(struct sru_request *request, const struct page *page,
                      struct search_result *result)
{
    struct search_request wanted = {.query = read_query(request),
                                    .stop = request->exchange->site->stop};
    struct error err;
    if (request->diagnostic.code || search(request->view, &wanted, result, &err) != STATUS_OK)
        return;
    sru_read_sort_keys(request, result);
    if (page->offset && page->offset >= result->total)
        sru_refuse(request, SRU_START_RECORD, sru_argument(request, "startRecord"),
                   "startRecord lies past the last hit");
    if (request->diagnostic.code || result->scope.diagnostic.code || !page->limit || !result->total)
        return;
    size_t count = order_hits(&result->scope, &result->query, result->numbers,
                              size_min(page->offset + page->limit, result->total), &result->hits);
    result->count = count - size_min(count, page->offset);
    result->hits += count - result->count;
}

static struct span id_of(struct sru_request *request, const struct record *record)
{
    request->scratch.length = 0;
    served_id_add(&request->scratch, request->view->config, &record->version);
    return buffer_span(&request->scratch);
}

static void add_surrogate(struct sru_request *request, const struct page *page,
                          const struct record *record)
{
    struct diagnostic diagnostic = {0};
    struct span id = id_of(request, record);
    diagnose(&diagnostic, (enum diagnostic_code)SRU_NOT_IN_SCHEMA, 0, span_of(page->schema),
             "%.*s cannot be had as %s; ask for %s or oai_dc", SPAN_ARGS(id), page->format.prefix,
             record->version.prefix);
    sru_add_diagnostic(request, &diagnostic);
}

static void add_record(struct sru_request *request, const struct page *page, struct record *record,
                       size_t position)
{
    struct buffer *out = request->out;
    size_t record_start = out->length;
    size_t data_start = sru_open_record(request, page->schema);
    if (!sru_render(request->view, record, &page->format, out)) {
        out->length = record_start;
        data_start = sru_open_record(request, DIAGNOSTIC_SCHEMA);
        add_surrogate(request, page, record);
    }
    sru_close_data(request, data_start);
    if (request->version == SRU_1_2) /* the schemas of 1.1 and 2.0 have no place for it */
        escape_xml_element(out, "sru:recordIdentifier", id_of(request, record));
    sru_add_number(out, "sru:recordPosition", position);
    buffer_add(out, "</sru:record>");
}

static void add_records(struct sru_request *request, const struct page *page,
                        const struct search_result *result)
{
    struct record record = {0};
    size_t sent = 0;
    if (result->count) {
        buffer_add(request->out, "<sru:records>");
        for (; sent < result->count && request->out->length < LARGEST_RESPONSE; sent++) {
            if (record_read(request->view->txn, result->hits[sent].number, &record))
                add_record(request, page, &record, page->offset + sent + 1);
        }
        buffer_add(request->out, "\n</sru:records>");
    }
    if (page->offset + sent < result->total)
        sru_add_number(request->out, "sru:nextRecordPosition", page->offset + sent + 1);
    record_free(&record);
}

void sru_search_retrieve(struct sru_request *request)
{
    struct buffer *out = request->out;
    struct search_result result = {0};
    struct page page = read_page(request);
    find_hits(request, &page, &result);
    size_t start = out->length;
    sru_add_number(out, "sru:numberOfRecords", result.total);
    if (!request->diagnostic.code && !result.scope.diagnostic.code) {
        add_records(request, &page, &result);
        if (request->version == SRU_2_0)
            sru_add_facets(request, &result);
    }
    if (result.scope.diagnostic.code) {
        out->length = start;
        sru_add_number(out, "sru:numberOfRecords", 0);
        request->diagnostic = result.scope.diagnostic;
    }
}
