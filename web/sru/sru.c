/* /sru: reads the version, the operation and the parameters, and writes the envelope. */
#include "web/sru/sru.h"

#include "base/memory.h"
#include "base/text/escape.h"
#include "base/text/utf8.h"
#include "web/routes.h"

#include <strings.h>

#define NAMESPACE_1 "http://www.loc.gov/zing/srw/"
#define NAMESPACES_2 "http://docs.oasis-open.org/ns/search-ws/"

enum { EXPLAIN = 1, SEARCH = 2, SCAN = 4, ANY = EXPLAIN | SEARCH | SCAN };

static const char *const versions[] = {"1.1", "1.2", "2.0"};

static const struct operation {
    const char *name;
    unsigned bit;
    const char *required; /* the parameter that implies it */
    const char *namespace_2;
    void (*answer)(struct sru_request *request);
} operations[] = {
    {"explain", EXPLAIN, NULL, NAMESPACES_2 "sruResponse", sru_explain},
    {"scan", SCAN, "scanClause", NAMESPACES_2 "scan", sru_scan},
    {"searchRetrieve", SEARCH, "query", NAMESPACES_2 "sruResponse", sru_search_retrieve},
};

static const struct parameter {
    const char *name;
    unsigned operations;
    bool needs_2, takes_index;
} parameters[] = {
    {"version", ANY, false, false},           {"operation", ANY, false, false},
    {"stylesheet", ANY, false, false},        {"query", SEARCH, false, false},
    {"startRecord", SEARCH, false, false},    {"maximumRecords", SEARCH, false, false},
    {"recordSchema", ANY, false, false},      {"recordPacking", ANY, false, false},
    {"recordXPath", SEARCH, false, false},    {"resultSetTTL", SEARCH, false, false},
    {"sortKeys", SEARCH, false, false},       {"scanClause", SCAN, false, false},
    {"responsePosition", SCAN, false, false}, {"maximumTerms", SCAN, false, false},
    {"recordXMLEscaping", ANY, true, false},  {"httpAccept", ANY, true, false},
    {"renderedBy", ANY, true, false},         {"queryType", SEARCH | SCAN, true, false},
    {"facetLimit", SEARCH, true, true},       {"facetStart", SEARCH, true, true},
    {"facetSort", SEARCH, true, true},
};

void sru_refuse(struct sru_request *request, enum sru_diagnostic code, struct span details,
                const char *message)
{
    diagnose(&request->diagnostic, (enum diagnostic_code)code, 0, details, "%s", message);
}

struct span sru_argument(const struct sru_request *request, const char *name)
{
    const struct argument *argument = arguments_find(&request->exchange->arguments, name);
    return argument ? argument->value : span_of("");
}

size_t sru_number(struct sru_request *request, const char *name, size_t least, size_t usual)
{
    struct span text = sru_argument(request, name);
    unsigned long long number;
    if (!text.length)
        return usual;
    if (!span_to_number(text, UINT32_MAX, &number))
        number = UINT32_MAX; /* if it is all digits, it is past every limit */
    if (strspn(text.data, "0123456789") == text.length && number >= least)
        return (size_t)number;
    sru_refuse(request, SRU_PARAMETER_VALUE, span_of(name),
               arena_printf(&request->view->arena, "%s is a whole number from %zu", name, least));
    return usual;
}

/* A client names the highest version that it takes. */
static void read_version(struct sru_request *request)
{
    struct span minor_text = sru_argument(request, "version");
    struct span major_text;
    unsigned long long major = 2;
    unsigned long long minor = 0;
    bool is_read = !span_split(&minor_text, '.', &major_text) ||
                   (span_to_number(major_text, UINT32_MAX, &major) &&
                    span_to_number(minor_text, UINT32_MAX, &minor));
    request->version = major > 1 ? SRU_2_0 : major == 1 && minor > 1 ? SRU_1_2 : SRU_1_1;
    if (!is_read || !major || (major == 1 && !minor))
        sru_refuse(request, SRU_VERSION, span_of("2.0"), "the versions are 1.1, 1.2 and 2.0");
}

static const struct operation *read_operation(struct sru_request *request)
{
    struct span name = sru_argument(request, "operation");
    const struct operation *operation = NULL;
    for (size_t i = 0; i < COUNT_OF(operations); i++) {
        const char *required = operations[i].required;
        if (name.length ? span_is(name, operations[i].name)
                        : !required || arguments_find(&request->exchange->arguments, required))
            operation = &operations[i];
    }
    if (!operation) {
        sru_refuse(request, SRU_OPERATION, name,
                   "the operations are explain, searchRetrieve and scan");
        return operations;
    }
    if (operation->required && !name.length && request->version != SRU_2_0)
        sru_refuse(request, SRU_PARAMETER_MISSING, span_of("operation"),
                   "before version 2.0, the operation must be named");
    if (operation->required && !sru_argument(request, operation->required).length)
        sru_refuse(request, SRU_PARAMETER_MISSING, span_of(operation->required),
                   arena_printf(&request->view->arena, "%s needs a %s in CQL", operation->name,
                                operation->required));
    return operation;
}

static bool is_parameter(const struct sru_request *request, const struct operation *operation,
                         struct span name)
{
    struct span stem = {name.data, strcspn(name.data, ":")};
    for (const struct parameter *parameter = parameters;
         parameter < parameters + COUNT_OF(parameters); parameter++) {
        if (span_is(parameter->takes_index ? stem : name, parameter->name))
            return parameter->operations & operation->bit && utf8_is_xml_text(name) &&
                   (!parameter->needs_2 || request->version == SRU_2_0);
    }
    return false;
}

static void check_parameters(struct sru_request *request, const struct operation *operation)
{
    const struct arguments *arguments = &request->exchange->arguments;
    for (size_t i = 0; i < arguments->count && !request->diagnostic.code; i++) {
        const struct argument *argument = &arguments->items[i];
        struct span name = argument->name;
        if (span_starts_with(name, span_of("x-")))
            continue;
        if (!is_parameter(request, operation, name))
            sru_refuse(request, SRU_PARAMETER, name,
                       "this operation has no such parameter in this version");
        else if (arguments_find(arguments, name.data) != argument)
            sru_refuse(request, SRU_PARAMETER_VALUE, name, "the parameter is repeated");
        else if (!utf8_is_xml_text(argument->value))
            sru_refuse(request, SRU_PARAMETER_VALUE, name, "the value must be text in UTF-8");
        else if (argument->value.length && span_is(name, "stylesheet"))
            sru_refuse(request, SRU_STYLESHEET, name, "stylesheets are not supported");
        else if (argument->value.length && span_is(name, "recordXPath"))
            sru_refuse(request, SRU_XPATH, name, "records are served whole");
    }
}

/* Clients of 2.0 still send recordPacking in its older sense, so both senses are taken. */
static void read_packing(struct sru_request *request)
{
    struct span packing = sru_argument(request, "recordPacking");
    struct span escaping = sru_argument(request, "recordXMLEscaping");
    if (request->version == SRU_2_0 && (span_is(packing, "packed") || span_is(packing, "unpacked")))
        packing.length = 0;
    const struct span given[] = {packing, escaping};
    for (size_t i = 0; i < COUNT_OF(given); i++) {
        if (!given[i].length)
            continue;
        request->packs_as_string = strcasecmp(given[i].data, "string") == 0;
        if (!request->packs_as_string && strcasecmp(given[i].data, "xml") != 0)
            sru_refuse(request, SRU_PACKING, given[i], "records are packed as xml or string");
    }
}

void sru_add_number(struct buffer *out, const char *element, size_t number)
{
    buffer_printf(out, "<%s>%zu</%s>", element, number, element);
}

void sru_add_diagnostic(const struct sru_request *request, const struct diagnostic *diagnostic)
{
    struct buffer *out = request->out;
    buffer_printf(
        out, "<diag:diagnostic xmlns:diag=\"%s\"><diag:uri>info:srw/diagnostic/1/%u</diag:uri>",
        request->version == SRU_2_0 ? NAMESPACES_2 "diagnostic" : NAMESPACE_1 "diagnostic/",
        (unsigned)diagnostic->code);
    if (*diagnostic->details)
        escape_xml_element(out, "diag:details", span_of(diagnostic->details));
    escape_xml_element(out, "diag:message", span_of(diagnostic->err.message));
    buffer_add(out, "</diag:diagnostic>");
}

size_t sru_open_record(struct sru_request *request, const char *schema)
{
    struct buffer *out = request->out;
    struct span packing = span_of(request->packs_as_string ? "string" : "xml");
    buffer_add(out, "\n<sru:record>");
    escape_xml_element(out, "sru:recordSchema", span_of(schema));
    if (request->version == SRU_2_0)
        escape_xml_element(out, "sru:recordXMLEscaping", packing);
    else
        escape_xml_element(out, "sru:recordPacking", packing);
    buffer_add(out, "<sru:recordData>");
    return out->length;
}

void sru_close_data(struct sru_request *request, size_t start)
{
    struct buffer *out = request->out;
    if (request->packs_as_string) {
        request->scratch.length = 0;
        buffer_add_span(&request->scratch, span_from(buffer_span(out), start));
        out->length = start;
        escape_xml_text(out, buffer_span(&request->scratch));
    }
    buffer_add(out, "</sru:recordData>");
}

static void respond(struct sru_request *request, const struct operation *operation)
{
    struct buffer *out = request->out;
    bool is_2 = request->version == SRU_2_0;
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<sru:%sResponse xmlns:sru=\"%s\">",
                  operation->name, is_2 ? operation->namespace_2 : NAMESPACE_1);
    if (!is_2)
        escape_xml_element(out, "sru:version", span_of(versions[request->version]));
    operation->answer(request);
    if (request->diagnostic.code) {
        buffer_add(out, "\n<sru:diagnostics>");
        sru_add_diagnostic(request, &request->diagnostic);
        buffer_add(out, "</sru:diagnostics>");
    }
    buffer_printf(out, "\n</sru:%sResponse>\n", operation->name);
}

void answer_sru(struct exchange *exchange)
{
    struct error err;
    struct view view = view_open(exchange->site->home);
    struct sru_request request = {.exchange = exchange, .view = &view, .out = &exchange->reply};
    sru_decode_arguments(exchange);
    read_version(&request);
    const struct operation *operation = read_operation(&request);
    check_parameters(&request, operation);
    read_packing(&request);
    exchange->content_type = sru_media_type(&request);
    if (exchange->content_type)
        respond(&request, operation);
    else
        exchange_say(exchange, 406,
                     "httpAccept must allow application/sru+xml, application/xml or text/xml.");
    buffer_free(&request.scratch);
    if (view_close(&view, &err) != STATUS_OK)
        exchange_break(exchange, &err);
}
