/* What the operations of SRU share. The envelope's elements all have a prefix, so that a record
 * in no namespace stays in none. */
#pragma once

#include "catalog/formats.h"
#include "catalog/read/search.h"
#include "web/exchange.h"

enum { USUAL_TERM_LIMIT = 20, LARGEST_TERM_LIMIT = 1000 };

/* The diagnostics that are about the protocol; search/diagnostic.h has those about queries. */
enum sru_diagnostic {
    SRU_OPERATION = 4,
    SRU_VERSION = 5,
    SRU_PARAMETER_VALUE = DIAGNOSTIC_PARAMETER_VALUE,
    SRU_PARAMETER_MISSING = 7,
    SRU_PARAMETER = 8,
    SRU_START_RECORD = 61,
    SRU_SCHEMA = 66,
    SRU_NOT_IN_SCHEMA = 67,
    SRU_PACKING = 71,
    SRU_XPATH = 72,
    SRU_SORT_DIRECTION = 90,
    SRU_SORT_CASE = DIAGNOSTIC_SORT_CASE,
    SRU_SORT_MISSING_VALUE = DIAGNOSTIC_SORT_MISSING_VALUE,
    SRU_SORTED_TWICE = 96,
    SRU_STYLESHEET = 110,
    SRU_RESPONSE_POSITION = 120,
    SRU_TOO_MANY_TERMS = 121,
};

struct sru_request {
    struct exchange *exchange;
    struct view *view;
    struct buffer *out;
    enum { SRU_1_1, SRU_1_2, SRU_2_0 } version;
    bool packs_as_string;
    struct diagnostic diagnostic;
    struct buffer scratch;
};

/* Each adds what goes between the version and the diagnostics, to a refused request too. */
void sru_explain(struct sru_request *request);
void sru_search_retrieve(struct sru_request *request);
void sru_scan(struct sru_request *request);

/* Turns the arguments into UTF-8 if the form names another character set. */
void sru_decode_arguments(struct exchange *exchange);

/* The Content-Type for the response; NULL if httpAccept allows none that can be had. */
const char *sru_media_type(const struct sru_request *request);

/* Only the first refusal counts. */
void sru_refuse(struct sru_request *request, enum sru_diagnostic code, struct span details,
                const char *message);

/* Empty if it was not given. A NUL follows it. */
struct span sru_argument(const struct sru_request *request, const char *name);
size_t sru_number(struct sru_request *request, const char *name, size_t least, size_t usual);

void sru_add_number(struct buffer *out, const char *element, size_t number);
void sru_add_diagnostic(const struct sru_request *request, const struct diagnostic *diagnostic);

/* Adds a record's start, and returns the offset of its data. */
size_t sru_open_record(struct sru_request *request, const char *schema);

/* Packs the data that was added since, and ends it. The record itself stays open. */
void sru_close_data(struct sru_request *request, size_t start);

/* By prefix, namespace, or the name or identifier that SRU's register has for it. */
bool sru_schema_named(struct view *view, struct span name, struct served_format *format);
const char *sru_schema_identifier(struct view *view,
                                  const struct served_format *format); /* a URI */

/* Adds a record's data. False if it cannot be had in the schema. */
bool sru_render(struct view *view, struct record *record, const struct served_format *format,
                struct buffer *out);

/* Those that some record can be served in, with or without a namespace. */
struct served_formats sru_schemas(struct view *view);

/* Adds the keys of sortKeys to the result's query. */
void sru_read_sort_keys(struct sru_request *request, struct search_result *result);

/* Adds the facets that the request asks for; a mistake is diagnosed in the result's scope. */
void sru_add_facets(struct sru_request *request, struct search_result *result);
