/* A partner's response: mending, splitting, the envelope and the shredder. */
#include "reader/page.h"
#include "tests/fuzz/support/fuzz.h"

void fuzz(struct span input, struct arena *arena)
{
    (void)arena;
    struct page page = {0};
    struct error err;
    struct record_sink sink = fuzz_sink();
    if (page_read(&page, input, &err) == STATUS_OK)
        fuzz_require(page_each_record(&page, &sink, &err) == STATUS_OK,
                     "a page that was accepted gives its records", input);
    page_free(&page);
}
