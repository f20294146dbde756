/* CQL, parsed and answered from a small store. */
#include "catalog/read/search.h"
#include "tests/fuzz/support/fuzz.h"

void fuzz(struct span input, struct arena *arena)
{
    (void)arena;
    struct view view = view_open(fuzz_home());
    struct search_request request = {.query = input, .limit = USUAL_LIMIT};
    struct search_result result;
    struct error err = {0};
    enum status status = search(&view, &request, &result, &err);
    fuzz_require(status == STATUS_OK || status == STATUS_USAGE, err.message, input);
    if (status == STATUS_OK)
        fuzz_require(result.count == (result.total < USUAL_LIMIT ? result.total : USUAL_LIMIT),
                     "the page is as full as the total allows", input);
    fuzz_require(view_close(&view, &err) == STATUS_OK, err.message, input);
}
