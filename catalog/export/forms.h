/* How an export spells records as XML and as CSV. Private to the export. */
#pragma once

#include "base/keyset.h"
#include "catalog/view.h"

void export_xml_begin(struct buffer *out, bool has_several_sources);
void export_xml_record(struct buffer *out, struct txn *txn, const struct version *version,
                       const char *prefix, struct span xml);
void export_xml_end(struct buffer *out);

struct csv_columns {
    struct keyset fields;
    bool has_deleted;
};

void export_csv_header(struct buffer *out, const struct csv_columns *columns);
void export_csv_record(struct buffer *out, struct view *view, struct record *record,
                       const struct csv_columns *columns);
