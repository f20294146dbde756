/* Headers and records, as the list verbs and GetRecord give them. */
#include "base/text/date.h"
#include "base/text/escape.h"
#include "catalog/ids.h"
#include "catalog/read/origin.h"
#include "catalog/sets.h"
#include "oai/verb.h"
#include "reader/provenance.h"

static void add_header(struct oai_request *request, struct record *record, bool is_deleted)
{
    struct buffer *out = request->out;
    request->scratch.length = 0;
    served_id_add(&request->scratch, request->view->config, &record->version);
    buffer_add(out, is_deleted ? "<header status=\"deleted\">" : "<header>");
    escape_xml_element(out, "identifier", buffer_span(&request->scratch));
    buffer_add(out, "<datestamp>");
    buffer_add(out, date_format(record->version.datestamp).text);
    buffer_add(out, "</datestamp>");
    for (struct span rest = sets_of_record(request->view, record), spec;
         span_split(&rest, ' ', &spec);)
        escape_xml_element(out, "setSpec", spec);
    buffer_add(out, "</header>");
}

void oai_add_header(struct oai_request *request, struct record *record,
                    const struct served_format *format)
{
    add_header(request, record,
               !version_is_public(&record->version) ||
                   !record_can_render(request->view, record, format));
    buffer_add_char(request->out, '\n');
}

static void add_provenance(struct buffer *out, const struct version *version, bool is_converted)
{
    if (!origin_is_known(version))
        return;
    buffer_add(out,
               "<about><provenance xmlns=\"" PROVENANCE_NAMESPACE "\" xmlns:xsi=\"" XSI_NAMESPACE
               "\" xsi:schemaLocation=\"" PROVENANCE_NAMESPACE " " PROVENANCE_NAMESPACE ".xsd\">");
    origin_write(out, version, is_converted);
    buffer_add(out, "</provenance></about>");
}

void oai_add_record(struct oai_request *request, struct record *record,
                    const struct served_format *format)
{
    struct buffer *out = request->out;
    enum rendering rendering = NOT_IN_THIS_FORMAT;
    buffer_add(out, "<record>");
    size_t start = out->length;
    if (version_is_public(&record->version)) {
        add_header(request, record, false);
        buffer_add(out, "<metadata>");
        rendering = record_render(request->view, record, format, out);
        buffer_add(out, "</metadata>");
    }
    if (rendering == NOT_IN_THIS_FORMAT) {
        out->length = start;
        add_header(request, record, true);
    } else {
        add_provenance(out, &record->version, rendering != RENDERED_AS_STORED);
    }
    buffer_add(out, "</record>\n");
}
