/* What the verbs share. Private to oai/. */
#pragma once

#include "base/text/arguments.h"
#include "catalog/formats.h"

/* The arguments have the right names and syntax; those that were not given are NULL. */
struct oai_request {
    struct view *view;
    const char *verb, *base_url;
    const char *identifier, *prefix, *from, *until, *set, *token;
    int64_t from_moment, until_moment; /* the first and the last second */
    int64_t response_date;
    struct buffer *out;
    struct buffer scratch;
    const char *error_code, *error_text;
};

/* Each adds the content of its verb's element, or calls oai_error(). */
void oai_identify(struct oai_request *request);
void oai_list_metadata_formats(struct oai_request *request);
void oai_list_sets(struct oai_request *request);
void oai_get_record(struct oai_request *request);
void oai_list_identifiers(struct oai_request *request);
void oai_list_records(struct oai_request *request);

/* Adds only the resumptionToken element that a page of records would end with. */
void oai_list_only_token(struct oai_request *request);

/* Answers with this error instead of whatever has been added. The first call counts. */
void oai_error(struct oai_request *request, const char *code, const char *text);

/* Reads the record that `identifier` names, or answers idDoesNotExist. */
bool oai_find_record(struct oai_request *request, struct record *record);

/* Add a header, or a whole record. Both show a record as deleted that the public may not read,
 * or that cannot be had in the format. */
void oai_add_header(struct oai_request *request, struct record *record,
                    const struct served_format *format);
void oai_add_record(struct oai_request *request, struct record *record,
                    const struct served_format *format);
