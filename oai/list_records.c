/* ListRecords and ListIdentifiers. A list is a range of the log, so a record that changes under it
 * comes again at its end, and a late page costs what the first does. */
#include "base/memory.h"
#include "catalog/sets.h"
#include "oai/token.h"

enum { FIRST_WINDOW = 4096, LARGEST_PAGE_BYTES = 32 * 1024 * 1024 };

typedef void record_writer(struct oai_request *, struct record *, const struct served_format *);

static struct bitset select_range(struct view *view, const struct token *token, struct range range)
{
    struct bitset numbers = set_members(view, *token->set ? token->set : NULL, range);
    formats_keep_servable(view, token->prefix, range, numbers);
    return numbers;
}

/* Looks only as far ahead as it takes to fill a page and to know whether more follows. */
static struct bitset select_ahead(struct view *view, const struct token *token, uint32_t end,
                                  size_t wanted)
{
    for (uint64_t window = size_max(FIRST_WINDOW, wanted * 2);; window *= 8) {
        uint32_t reach = (uint32_t)size_min(token->next + window, end);
        struct bitset numbers = select_range(view, token, (struct range){token->next, reach});
        if (reach == end || bitset_count(numbers) > wanted)
            return numbers;
        bitset_free(&numbers);
    }
}

static struct bitset select_page(struct view *view, struct token *token, size_t wanted)
{
    uint32_t log = log_end(view->txn);
    uint32_t end = token->until == INT64_MAX ? log : log_number_at(view->txn, token->until + 1);
    if (token->counted_at == log)
        return select_ahead(view, token, end, wanted);
    struct bitset numbers = select_range(view, token, (struct range){token->next, end});
    token->size = token->cursor + bitset_count(numbers);
    token->counted_at = log;
    return numbers;
}

static void say_why_empty(struct oai_request *request, const struct token *token)
{
    /* The list was not empty, and no page without a record can end it. */
    if (request->token) {
        oai_error(request, "badResumptionToken",
                  "The rest of the list has changed; start the list again.");
        return;
    }
    struct served_formats offered = formats_of_repository(request->view);
    bool is_offered = false;
    for (size_t i = 0; i < offered.count; i++)
        is_offered |= text_equal(offered.items[i].prefix, token->prefix);
    if (!is_offered)
        oai_error(request, "cannotDisseminateFormat",
                  "No record is available in this format; see ListMetadataFormats.");
    else if (request->set && !sets_count(request->view))
        oai_error(request, "noSetHierarchy", "There are no sets yet.");
    else
        oai_error(request, "noRecordsMatch", "No record matches these arguments.");
}

static void list(struct oai_request *request, record_writer *write)
{
    struct view *view = request->view;
    struct token token = {.prefix = request->prefix,
                          .set = request->set ? request->set : "",
                          .until = request->until_moment};
    if (!request->token)
        token.next = log_number_at(view->txn, request->from_moment);
    else if (!token_read(request, &token))
        return;
    struct served_format format;
    if (!format_named(view, token.prefix, &format)) {
        oai_error(request, request->token ? "badResumptionToken" : "cannotDisseminateFormat",
                  "There is no such format; see ListMetadataFormats.");
        return;
    }
    size_t page_size = (size_t)view->config->repository.page_size;
    struct bitset numbers = select_page(view, &token, page_size);
    struct record record = {0};
    size_t count = 0;
    bool has_more = bitset_next(numbers, &token.next);
    for (; has_more && count < page_size && request->out->length < LARGEST_PAGE_BYTES; count++) {
        if (write && record_read(view->txn, token.next, &record))
            write(request, &record, &format);
        else if (write)
            txn_damaged(view->txn, "version", token.next);
        token.next++;
        has_more = bitset_next(numbers, &token.next);
    }
    if (count)
        token_add(request, token, count, has_more);
    else
        say_why_empty(request, &token);
    record_free(&record);
    bitset_free(&numbers);
}

void oai_list_only_token(struct oai_request *request)
{
    list(request, NULL);
}

void oai_list_identifiers(struct oai_request *request)
{
    list(request, oai_add_header);
}

void oai_list_records(struct oai_request *request)
{
    list(request, oai_add_record);
}
