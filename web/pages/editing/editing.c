#include "web/pages/editing/editing.h"

#include "base/text/utf8.h"
#include "web/pages/pages.h"

enum { LONGEST_HEADING = 200 };

enum status editing_look_again(struct web_page *page)
{
    struct audience audience = page->view.audience;
    enum status status = view_close(&page->view, &page->err);
    page->view = view_open(page->exchange->site->home);
    page->view.audience = audience;
    return status;
}

enum status editing_refuse(struct web_page *page, enum status status)
{
    if (status == STATUS_FAILED)
        return status;
    page->exchange->status = http_status_of(status);
    json_set_text(page->values, "mistake", page->err.message);
    return editing_look_again(page);
}

const char *editing_with_line_feeds(struct web_page *page, const char *sent)
{
    char *text = arena_text(&page->exchange->arena, span_of(sent));
    char *end = text;
    for (const char *c = text; *c; c++) {
        if (c[0] != '\r' || c[1] != '\n')
            *end++ = *c;
    }
    *end = '\0';
    return text;
}

const char *editing_text(struct web_page *page, const char *name)
{
    return editing_with_line_feeds(page, page_argument(page, name));
}

struct span editing_xml(struct web_page *page)
{
    const char *text = editing_text(page, "xml");
    const char *start = text + strspn(text, " \t\n");
    const char *end =
        span_starts_with(span_of(start), span_of("<?xml ")) ? strstr(start, "?>") : NULL;
    return span_of(end ? end + strlen("?>") : *start ? text : "");
}

enum status editing_version(struct web_page *page, const char *name, uint32_t *version)
{
    unsigned long long number = 0;
    bool is_number = span_to_number(span_of(page_argument(page, name)), UINT32_MAX, &number);
    *version = (uint32_t)number;
    return is_number && number
               ? STATUS_OK
               : error_set(&page->err, STATUS_USAGE,
                           "the form names no version; reload the page and send it again");
}

static void release_record(void *record)
{
    record_free(record);
}

enum status editing_find(struct web_page *page, enum role needed, bool is_live,
                         struct record **found)
{
    struct record *record = arena_zeroed(&page->exchange->arena, 1, sizeof *record);
    arena_adopt(&page->view.arena, record, release_record);
    *found = record;
    enum status status = page_find_record(page, is_live, record);
    if (status == STATUS_OK)
        status = actor_needs(&page->exchange->actor, needed, record->version.source, &page->err);
    if (status != STATUS_OK)
        return status;
    struct span title = version_is(&record->version, VERSION_DELETED)
                            ? span_of("")
                            : tuples_first(record_tuples(page->view.txn, record), "title");
    title = title.length ? title : span_of(record->version.original_id);
    json_set(page->values, "heading", json_new_text(utf8_cut(title, LONGEST_HEADING)));
    json_set_text(page->values, "id", page_argument(page, "id"));
    json_set_text(page->values, "source", record->version.source);
    json_set_integer(page->values, "version", record->version.version);
    return STATUS_OK;
}

void editing_go_to_record(struct web_page *page)
{
    page_redirect(page, "record?id=%s", page_encoded(page, page_argument(page, "id")));
}
