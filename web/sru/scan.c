#include "search/scan.h"

#include "base/text/date.h"
#include "base/text/escape.h"
#include "catalog/read/audience.h"
#include "web/sru/sru.h"

/* White space between two terms crashes yaz-client 5.34. */
static void add_terms(struct buffer *out, const struct term_list *list)
{
    static const char *const places[2][2] = {{"inner", "last"}, {"first", "only"}};
    buffer_add(out, "<sru:terms>");
    for (size_t i = 0; i < list->count; i++) {
        bool is_first = !i && list->starts_index;
        bool is_last = i + 1 == list->count && list->ends_index;
        buffer_add(out, "<sru:term>");
        escape_xml_element(out, "sru:value", list->items[i].value);
        sru_add_number(out, "sru:numberOfRecords", list->items[i].records);
        escape_xml_element(out, "sru:whereInList", span_of(places[is_first][is_last]));
        buffer_add(out, "</sru:term>");
    }
    buffer_add(out, "</sru:terms>");
}

void sru_scan(struct sru_request *request)
{
    size_t most = sru_number(request, "maximumTerms", 1, USUAL_TERM_LIMIT);
    size_t position = sru_number(request, "responsePosition", 0, 1);
    if (most > LARGEST_TERM_LIMIT)
        sru_refuse(request, SRU_TOO_MANY_TERMS,
                   span_of(arena_printf(&request->view->arena, "%d", LARGEST_TERM_LIMIT)),
                   "maximumTerms is over the limit; scan on from the last term instead");
    if (position > most + 1)
        sru_refuse(request, SRU_RESPONSE_POSITION, sru_argument(request, "responsePosition"),
                   "responsePosition lies between 0 and maximumTerms + 1");
    if (request->diagnostic.code)
        return;
    struct scope scope = view_scope(request->view);
    scope.stop = request->exchange->site->stop;
    scope.deadline = clock_seconds() + request->view->config->query_timeout;
    struct bitset readable = view_readable(request->view, whole_log);
    struct term_list list =
        index_scan(&scope, sru_argument(request, "scanClause"), readable, position, most);
    bitset_free(&readable);
    request->diagnostic = scope.diagnostic;
    if (list.count && !scope.diagnostic.code)
        add_terms(request->out, &list);
}
