#include "base/text/date.h"
#include "base/text/escape.h"
#include "oai/verb.h"

#define IDENTIFIER_NAMESPACE OAI_NAMESPACE "oai-identifier"

static bool serves_original_ids(const struct config *config)
{
    for (size_t i = 0; i < config->sources.count; i++) {
        if (text_equal(config_source_at(config, i)->identifiers, "original"))
            return true;
    }
    return false;
}

static void describe_identifiers(struct buffer *out, const char *identifier)
{
    buffer_printf(out,
                  "<description><oai-identifier xmlns=\"" IDENTIFIER_NAMESPACE
                  "\" xmlns:xsi=\"" XSI_NAMESPACE "\" xsi:schemaLocation=\"" IDENTIFIER_NAMESPACE
                  " " IDENTIFIER_NAMESPACE ".xsd\">"
                  "<scheme>oai</scheme><repositoryIdentifier>%s</"
                  "repositoryIdentifier><delimiter>:</delimiter>"
                  "<sampleIdentifier>oai:%s:source/oai:example.org:1</sampleIdentifier></"
                  "oai-identifier></description>\n",
                  identifier, identifier);
}

void oai_identify(struct oai_request *request)
{
    const struct config *config = request->view->config;
    const struct repository_config *repository = &config->repository;
    struct buffer *out = request->out;
    const char *email = repository->admin_email;
    int64_t earliest = log_earliest_datestamp(request->view->txn);
    escape_xml_element(out, "repositoryName", span_of(repository->name));
    escape_xml_element(out, "baseURL", span_of(request->base_url));
    buffer_add(out, "<protocolVersion>2.0</protocolVersion>");
    escape_xml_element(out, "adminEmail",
                       span_of(email ? email
                                     : arena_printf(&request->view->arena, "admin@%s",
                                                    config_identifier(config))));
    escape_xml_element(out, "earliestDatestamp",
                       span_of(date_format(earliest ? earliest : request->response_date).text));
    buffer_add(
        out,
        "<deletedRecord>persistent</deletedRecord><granularity>YYYY-MM-DDThh:mm:ssZ</granularity>"
        "<compression>gzip</compression>\n");
    if (!serves_original_ids(config))
        describe_identifiers(out, config_identifier(config));
}
