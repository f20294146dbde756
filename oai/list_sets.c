#include "base/memory.h"
#include "base/text/escape.h"
#include "catalog/sets.h"
#include "oai/token.h"

void oai_list_sets(struct oai_request *request)
{
    struct view *view = request->view;
    struct token token = {.set = ""};
    if (request->token && !token_read(request, &token))
        return;
    size_t page_size = (size_t)view->config->repository.page_size;
    struct served_sets sets = sets_after(view, token.set, page_size + 1);
    if (!sets.count) {
        if (request->token)
            oai_error(request, "badResumptionToken",
                      "The sets have changed; ask for the list again.");
        oai_error(request, "noSetHierarchy", "There are no sets yet.");
        return;
    }
    size_t count = size_min(sets.count, page_size);
    for (size_t i = 0; i < count; i++) {
        buffer_add(request->out, "<set>");
        escape_xml_element(request->out, "setSpec", span_of(sets.items[i].spec));
        escape_xml_element(request->out, "setName", span_of(sets.items[i].name));
        buffer_add(request->out, "</set>\n");
    }
    token.size = sets_count(view);
    token.set = sets.items[count - 1].spec;
    token_add(request, token, count, sets.count > count);
}
