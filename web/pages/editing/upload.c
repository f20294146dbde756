#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "catalog/ids.h"
#include "web/pages/editing/editing.h"

/* An editor of some sources only is offered the first of them. */
static const char *usual_source(const struct actor *actor)
{
    if (actor_role(actor, USUAL_CURATED_SOURCE) >= ROLE_EDITOR)
        return USUAL_CURATED_SOURCE;
    for (size_t i = 0; i < actor->grant_count; i++) {
        if (actor->grants[i].role >= ROLE_EDITOR && actor->grants[i].sources.count)
            return actor->grants[i].sources.items[0];
    }
    return USUAL_CURATED_SOURCE;
}

static enum status show_form(struct web_page *page)
{
    const char *source = page_argument(page, "source");
    json_set_text(page->values, "source", *source ? source : usual_source(&page->exchange->actor));
    json_set_text(page->values, "xml", editing_text(page, "xml"));
    json_set_bool(page->values, "published",
                  text_equal(page->exchange->method, "GET") || *page_argument(page, "published"));
    page_show(page, "upload", "Upload documents");
    return STATUS_OK;
}

static enum status show_stored(struct web_page *page, cJSON *result)
{
    enum status status = editing_look_again(page);
    struct record record = {0};
    cJSON *stored = json_array_at(result, "records");
    for (cJSON *item = stored->child; item; item = item->next) {
        bool is_found = record_find(&page->view, span_of(json_text(item, "id")), &record);
        json_set(item, "heading",
                 json_new_text(is_found
                                   ? tuples_first(record_tuples(page->view.txn, &record), "title")
                                   : span_of("")));
    }
    record_free(&record);
    json_set(page->values, "stored", cJSON_Duplicate(stored, true));
    json_set_bool(page->values, "published", *page_argument(page, "published"));
    page_show(page, "uploaded", "Stored");
    return status;
}

static enum status upload(struct web_page *page)
{
    struct exchange *exchange = page->exchange;
    const struct argument *file = arguments_find(&exchange->arguments, "file");
    bool has_file = file && file->value.length;
    const char *source = page_argument(page, "source");
    struct span pasted = editing_xml(page);
    cJSON *result = json_keep(must_have(cJSON_CreateObject()), &exchange->arena);
    cJSON *properties = json_keep(must_have(cJSON_CreateObject()), &exchange->arena);
    json_set_bool(properties, "published", *page_argument(page, "published"));
    struct put_request request = {.xml = has_file ? file->value : pasted,
                                  .source = *source ? source : usual_source(&exchange->actor),
                                  .properties = properties};
    enum status status =
        has_file && pasted.length
            ? error_set(&page->err, STATUS_USAGE, "give either a file or pasted XML, not both")
            : curation_put(exchange->site->home, &exchange->actor, &request, result, &page->err);
    if (status == STATUS_OK)
        return show_stored(page, result);
    json_set_bool(page->values, "had_file", has_file);
    status = editing_refuse(page, status);
    return status == STATUS_OK ? show_form(page) : status;
}

void answer_upload_page(struct exchange *exchange)
{
    page_answer(exchange, show_form);
}

void answer_upload(struct exchange *exchange)
{
    page_answer(exchange, upload);
}
