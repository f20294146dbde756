#include "catalog/read/origin.h"

#include "base/text/date.h"
#include "reader/provenance.h"

bool origin_is_known(const struct version *version)
{
    return *version->origin.base_url || *version->origin.earlier;
}

void origin_write(struct buffer *out, const struct version *version, bool is_converted)
{
    const struct origin *origin = &version->origin;
    if (!*origin->base_url) {
        buffer_add(out, origin->earlier);
        return;
    }
    struct date_text harvested = date_format(origin->harvest_date);
    struct origin_description description = {
        .harvest_date = span_of(harvested.text),
        .datestamp = span_of(origin->datestamp),
        .base_url = span_of(origin->base_url),
        .identifier = span_of(version->original_id),
        .namespace_uri = span_of(origin->namespace_uri),
        .is_altered = is_converted || version_is(version, VERSION_ALTERED),
    };
    provenance_write(out, &description, span_of(origin->earlier));
}
