/* A partner's response, of OAI-PMH or SRU: mending, splitting, the envelope and the shredder. */
#include "reader/page.h"
#include "reader/sru.h"
#include "tests/fuzz/support/fuzz.h"

static void read_oai(struct span input)
{
    struct page page = {0};
    struct error err;
    struct record_sink sink = fuzz_sink();
    if (page_read(&page, input, &err) == STATUS_OK)
        fuzz_require(page_each_record(&page, &sink, &err) == STATUS_OK,
                     "a page that was accepted gives its records", input);
    page_free(&page);
}

static void read_sru(struct span input, struct arena *arena)
{
    struct sru_response response;
    struct error err;
    if (sru_read(input, fuzz_metamodel(), arena, &response, &err) != STATUS_OK)
        return;
    fuzz_require(response.count <= response.total, "there are no more records than hits", input);
    for (size_t i = 0; i < response.count; i++)
        fuzz_shred(response.records[i].format, response.records[i].fragment);
}

void fuzz(struct span input, struct arena *arena)
{
    if (span_contains(input, "searchRetrieve"))
        read_sru(input, arena);
    else
        read_oai(input);
}
