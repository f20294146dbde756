/* Which formats there are, and a record in each that it can be served in. */
#pragma once

#include "catalog/view.h"

struct served_format {
    const char *prefix, *namespace_uri, *schema;
};

struct served_formats {
    struct served_format *items;
    size_t count;
};

/* False for an unknown prefix, and for a format that OAI-PMH cannot carry as it has no namespace.
 */
bool format_named(struct view *view, const char *prefix, struct served_format *format);

/* Those that at least one listed record can be served in; oai_dc always. */
struct served_formats formats_of_repository(struct view *view);
struct served_formats formats_of_record(struct view *view, const struct version *version);

/* Narrows numbers in the range to those of the records that can be served in a format. */
void formats_keep_servable(struct view *view, const char *prefix, struct range range,
                           struct bitset numbers);

enum rendering {
    RENDERED_AS_STORED,
    RENDERED_BY_CROSSWALK,
    NOT_IN_THIS_FORMAT,
};

/* Adds a live record's XML in a format, with its schema location. Adds nothing otherwise. */
enum rendering record_render(struct view *view, struct record *record,
                             const struct served_format *format, struct buffer *out);

/* Whether that would work; it runs the crosswalk to find out. */
bool record_can_render(struct view *view, struct record *record,
                       const struct served_format *format);

/* Gives a fragment that has no definition a prefix, for good: `wish` if that is free. Unless
 * the view writes, it commits by itself. */
enum status format_register(struct view *view, const struct xml_fragment *fragment,
                            const char *wish, const char **prefix, struct error *err);
