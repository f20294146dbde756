/* The envelope has a prefix, so that a record with no namespace keeps none. */
#include "base/text/date.h"
#include "base/text/escape.h"
#include "catalog/export/forms.h"
#include "catalog/read/origin.h"
#include "reader/files/export.h"
#include "reader/provenance.h"

static void add_attribute(struct buffer *out, const char *name, struct span value)
{
    if (value.length)
        escape_xml_pair(out, name, value);
}

void export_xml_begin(struct buffer *out, bool has_several_sources)
{
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                  "<garner:export xmlns:garner=\"" EXPORT_NAMESPACE "\" sources=\"%s\">\n",
                  has_several_sources ? "several" : "one");
}

/* Specs are written without their source, which the importing site puts back. */
static void add_sets(struct buffer *out, struct txn *txn, const struct version *version)
{
    size_t length = strlen(version->source);
    for (struct span rest = span_of(version->sets), spec; span_split(&rest, ' ', &spec);) {
        if (spec.length <= length + 1 || spec.data[length] != ':' ||
            !span_starts_with(spec, span_of(version->source)))
            continue;
        struct span name;
        buffer_add(out, "<garner:set");
        add_attribute(out, "spec", span_from(spec, length + 1));
        if (table_get(txn, TABLE_SET_NAMES, spec, &name))
            add_attribute(out, "name", name);
        buffer_add(out, "/>");
    }
}

static void add_origin(struct buffer *out, const struct version *version, bool is_converted)
{
    if (!origin_is_known(version))
        return;
    buffer_add(out, "<provenance xmlns=\"" PROVENANCE_NAMESPACE "\">");
    origin_write(out, version, is_converted);
    buffer_add(out, "</provenance>");
}

void export_xml_record(struct buffer *out, struct txn *txn, const struct version *version,
                       const char *prefix, struct span xml)
{
    bool is_deleted = version_is(version, VERSION_DELETED);
    struct date_text datestamp = date_format(version->datestamp);
    buffer_add(out, "<garner:record");
    add_attribute(out, "source", span_of(version->source));
    add_attribute(out, "id", span_of(version->original_id));
    add_attribute(out, "datestamp", span_of(datestamp.text));
    add_attribute(out, "prefix", span_of(prefix));
    buffer_add(out, is_deleted ? " deleted=\"true\">" : ">");
    add_sets(out, txn, version);
    if (!is_deleted) {
        add_origin(out, version, !text_equal(prefix, version->prefix));
        buffer_add(out, "<garner:metadata>");
        buffer_add_span(out, xml);
        buffer_add(out, "</garner:metadata>");
    }
    buffer_add(out, "</garner:record>\n");
}

void export_xml_end(struct buffer *out)
{
    buffer_add(out, "</garner:export>\n");
}
