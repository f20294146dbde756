#include "catalog/write/content.h"

#include "catalog/formats.h"
#include "metamodel/dublin_core.h"
#include "metamodel/shred.h"
#include "store/log/packed_tuples.h"

enum status content_make(struct workshop *workshop, struct view *view,
                         const struct xml_fragment *fragment, const char *wish,
                         struct content *content, struct error *err)
{
    const struct format *format = metamodel_format_of(view->metamodel, fragment);
    *content = (struct content){
        .prefix = format->prefix, .namespace_uri = fragment->nodes->uri, .xml = fragment->xml};
    enum status status = format->roots.count
                             ? STATUS_OK
                             : format_register(view, fragment, wish, &content->prefix, err);
    if (status != STATUS_OK)
        return status;
    if (dublin_core_is_valid(fragment))
        content->flags |= VERSION_VALID_DC;
    if (xml_attribute_value(fragment, 0, "schemaLocation"))
        content->flags |= VERSION_LOCATED;
    shred(format, fragment, &workshop->tuples);
    workshop->packed.length = 0;
    tuples_pack(&workshop->packed, &workshop->tuples, fragment->xml);
    content->tuples = buffer_span(&workshop->packed);
    return STATUS_OK;
}

void workshop_free(struct workshop *workshop)
{
    tuples_free(&workshop->tuples);
    buffer_free(&workshop->packed);
}
