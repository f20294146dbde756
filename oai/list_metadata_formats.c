#include "base/text/escape.h"
#include "oai/verb.h"

void oai_list_metadata_formats(struct oai_request *request)
{
    struct record record = {0};
    if (request->identifier && !oai_find_record(request, &record))
        return;
    struct served_formats formats = request->identifier
                                        ? formats_of_record(request->view, &record.version)
                                        : formats_of_repository(request->view);
    for (size_t i = 0; i < formats.count; i++) {
        if (request->identifier && version_is_public(&record.version) &&
            !record_can_render(request->view, &record, &formats.items[i]))
            continue;
        buffer_add(request->out, "<metadataFormat>");
        escape_xml_element(request->out, "metadataPrefix", span_of(formats.items[i].prefix));
        escape_xml_element(request->out, "schema", span_of(formats.items[i].schema));
        escape_xml_element(request->out, "metadataNamespace",
                           span_of(formats.items[i].namespace_uri));
        buffer_add(request->out, "</metadataFormat>\n");
    }
    record_free(&record);
}
