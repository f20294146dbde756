/* The ZeeRex record, made from the configuration and the metamodel. */
#include "base/keyset.h"
#include "base/text/escape.h"
#include "metamodel/dublin_core.h"
#include "search/scan.h"
#include "web/sru/sru.h"

#define ZEEREX "http://explain.z3950.org/dtd/2.0/"

static void add_server(struct sru_request *request)
{
    struct buffer *out = request->out;
    const char *url = exchange_url(request->exchange, "/sru");
    bool is_secure = span_starts_with(span_of(url), span_of("https:"));
    const char *scheme_end = strstr(url, "://");
    const char *start = scheme_end ? scheme_end + strlen("://") : url;
    struct span host = {start, strcspn(start, "/")};
    const char *path = start + host.length;
    struct span port = span_of(is_secure ? "443" : "80");
    const char *colon = memrchr(host.data, ':', host.length);
    if (colon && path[-1] != ']') {
        port = span_from(host, (size_t)(colon - start) + 1);
        host.length -= port.length + 1;
    }
    buffer_printf(out, "\n<serverInfo protocol=\"SRU\" version=\"2.0\" transport=\"%s\">",
                  is_secure ? "https" : "http");
    escape_xml_element(out, "host", host);
    escape_xml_element(out, "port", port);
    escape_xml_element(out, "database", span_of(path + 1));
    buffer_add(out, "</serverInfo>\n<databaseInfo>");
    escape_xml_element(out, "title", span_of(request->view->config->repository.name));
    escape_xml_element(out, "contact", span_of(request->view->config->repository.admin_email));
    buffer_add(out, "</databaseInfo>");
}

/* Empty for a field that is searched by its bare name. */
static struct span set_of(const struct index *index)
{
    const char *dot = strchr(index->name, '.');
    return dot ? (struct span){index->name, (size_t)(dot - index->name)}
               : span_of(dublin_core_number(index->name) ? "dc" : "");
}

static void add_set(struct sru_request *request, struct span set)
{
    const char *identifier = span_is(set, "cql")   ? CQL_SET
                             : span_is(set, "dc")  ? DC_SET
                             : span_is(set, "rec") ? REC_SET
                                                   : arena_printf(&request->view->arena,
                                                                  OWN_SETS "%.*s", SPAN_ARGS(set));
    buffer_add(request->out, "\n<set");
    escape_xml_pair(request->out, "name", set);
    escape_xml_pair(request->out, "identifier", span_of(identifier));
    buffer_add(request->out, "/>");
}

static void add_index(struct buffer *out, const struct index *index)
{
    const char *dot = strchr(index->name, '.');
    bool can_sort =
        index->kind == INDEX_FIELD || index->kind == INDEX_DATESTAMP || index->kind == INDEX_LOOKUP;
    buffer_printf(out, "\n<index search=\"true\" scan=\"%s\" sort=\"%s\">",
                  index_can_be_scanned(index) ? "true" : "false", can_sort ? "true" : "false");
    escape_xml_element(out, "title", span_of(index->name));
    buffer_add(out, "<map><name");
    if (set_of(index).length)
        escape_xml_pair(out, "set", set_of(index));
    buffer_add_char(out, '>');
    escape_xml_text(out, span_of(dot ? dot + 1 : index->name));
    buffer_add(out, "</name></map>");
    if (index->kind == INDEX_CLASS || index->field.is_facet)
        buffer_add(out, "<configInfo><supports type=\"facets\"/></configInfo>");
    buffer_add(out, "</index>");
}

static void add_indexes(struct sru_request *request)
{
    struct scope scope = view_scope(request->view);
    struct keyset sets = {0};
    struct index *indexes;
    size_t count = indexes_list(&scope, &indexes);
    buffer_add(request->out, "\n<indexInfo>");
    for (size_t i = 0; i < count; i++) {
        struct span set = set_of(&indexes[i]);
        if (set.length && keyset_add_new(&sets, set))
            add_set(request, set);
    }
    for (size_t i = 0; i < count; i++)
        add_index(request->out, &indexes[i]);
    buffer_add(request->out, "</indexInfo>");
    keyset_free(&sets);
}

static void add_schemas(struct sru_request *request)
{
    struct buffer *out = request->out;
    struct served_formats formats = sru_schemas(request->view);
    buffer_add(out, "\n<schemaInfo>");
    for (size_t i = 0; i < formats.count; i++) {
        const struct served_format *format = &formats.items[i];
        const struct format *defined = metamodel_format(request->view->metamodel, format->prefix);
        buffer_add(out, "\n<schema");
        escape_xml_pair(out, "name", span_of(format->prefix));
        escape_xml_pair(out, "identifier", span_of(sru_schema_identifier(request->view, format)));
        if (!text_equal(format->schema, format->namespace_uri))
            escape_xml_pair(out, "location", span_of(format->schema));
        buffer_add_char(out, '>');
        escape_xml_element(out, "title",
                           span_of(defined && defined->title ? defined->title : format->prefix));
        buffer_add(out, "</schema>");
    }
    buffer_add(out, "</schemaInfo>");
}

static void add_settings(struct buffer *out)
{
    buffer_printf(out,
                  "\n<configInfo><default type=\"numberOfRecords\">%d</default>"
                  "<default type=\"numberOfTerms\">%d</default>"
                  "<default type=\"retrieveSchema\">" OAI_DC_PREFIX "</default>"
                  "<default type=\"index\">cql.serverChoice</default>"
                  "<setting type=\"maximumRecords\">%d</setting>"
                  "<setting type=\"maximumTerms\">%d</setting>"
                  "<supports type=\"sort\"/><supports type=\"proximity\"/>"
                  "<supports type=\"maskingCharacter\">*</supports>"
                  "<supports type=\"maskingCharacter\">?</supports></configInfo>",
                  USUAL_LIMIT, USUAL_TERM_LIMIT, LARGEST_LIMIT, LARGEST_TERM_LIMIT);
}

void sru_explain(struct sru_request *request)
{
    size_t start = sru_open_record(request, ZEEREX);
    buffer_add(request->out, "<explain xmlns=\"" ZEEREX "\" authoritative=\"true\">");
    add_server(request);
    add_indexes(request);
    add_schemas(request);
    add_settings(request->out);
    buffer_add(request->out, "</explain>");
    sru_close_data(request, start);
    buffer_add(request->out, "</sru:record>");
}
