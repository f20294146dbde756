/* Dates, language codes, identifiers, the paths of definitions, and lists of sources. */
#include "base/text/date.h"
#include "catalog/sources/source_list.h"
#include "metamodel/path.h"
#include "metamodel/text/period.h"
#include "metamodel/text/schemes.h"
#include "tests/fuzz/support/fuzz.h"

static void read_dates(struct span input)
{
    int64_t strict, lenient;
    struct period period;
    bool is_date = date_parse(input, &lenient, NULL);
    if (date_parse_strict(input, &strict, NULL)) {
        fuzz_require(is_date && strict == lenient, "both readings of a date agree", input);
        fuzz_require(span_starts_with(span_of(date_format(strict).text), input),
                     "a date is written as it was read", input);
    }
    if (period_parse(input, &period))
        fuzz_require(period.first <= period.last, "a period starts before it ends", input);
}

static void normalise(struct span input, void (*scheme)(struct buffer *, size_t))
{
    struct buffer text = {0};
    buffer_add(&text, "kept");
    buffer_add_span(&text, input);
    scheme(&text, strlen("kept"));
    fuzz_require(span_starts_with(buffer_span(&text), span_of("kept")),
                 "the text before a code stays", input);
    buffer_free(&text);
}

static void read_sources(struct span input, struct arena *arena)
{
    struct source_list list = {.arena = arena};
    struct error err = {0};
    if (source_list_parse(&list, input, &err) != STATUS_OK)
        fuzz_require(*err.message, "a refused list names its cause", input);
}

void fuzz(struct span input, struct arena *arena)
{
    read_dates(input);
    normalise(input, normalise_language);
    normalise(input, normalise_identifier);
    read_sources(input, arena);
    struct path path;
    struct error err = {0};
    cJSON *namespaces = cJSON_Parse("{\"a\": \"urn:a\"}");
    if (path_parse(input.data, namespaces, arena, &path, &err) != STATUS_OK)
        fuzz_require(*err.message, "a refused path names its cause", input);
    cJSON_Delete(namespaces);
}
