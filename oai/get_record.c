#include "catalog/ids.h"
#include "oai/verb.h"

bool oai_find_record(struct oai_request *request, struct record *record)
{
    if (record_find(request->view, span_of(request->identifier), record) &&
        version_is_listed(&record->version))
        return true;
    oai_error(request, "idDoesNotExist", "No record has this identifier.");
    return false;
}

void oai_get_record(struct oai_request *request)
{
    struct record record = {0};
    if (!oai_find_record(request, &record))
        return;
    struct served_formats formats = formats_of_record(request->view, &record.version);
    size_t place = 0;
    while (place < formats.count && !text_equal(formats.items[place].prefix, request->prefix))
        place++;
    if (place < formats.count)
        oai_add_record(request, &record, &formats.items[place]);
    else
        oai_error(request, "cannotDisseminateFormat",
                  "The record is not available in this format; see ListMetadataFormats.");
    record_free(&record);
}
