#include "catalog/read/history.h"

#include "catalog/edit/curation.h"
#include "web/pages/asking.h"
#include "web/pages/editing/editing.h"

enum { MOST_VERSIONS_SHOWN = 200 };

static void label_changes(struct web_page *page, const cJSON *entry)
{
    const cJSON *changes = json_member(entry, "changes");
    for (cJSON *change = changes ? changes->child : NULL; change; change = change->next)
        json_set_text(change, "label", field_label(json_text(change, "field"), &page->view.arena));
}

void editing_show_changes(struct web_page *page, const struct version *newest, uint32_t after)
{
    cJSON *entries = history_of_record(&page->view, newest, MOST_VERSIONS_SHOWN);
    json_set(page->values, "entries", entries);
    for (cJSON *entry = entries->child, *next; entry; entry = next) {
        struct span action = span_of(json_text(entry, "action"));
        int64_t version = json_integer(entry, "version");
        bool is_note = span_is(action, "annotated");
        bool is_gone = span_is(action, "deleted") || span_is(action, "purged");
        next = entry->next;
        label_changes(page, entry);
        json_set_bool(entry, "is_note", is_note);
        json_set_bool(entry, "is_gone", is_gone);
        json_set_bool(entry, "is_present", !is_note && version == newest->version);
        json_set_bool(entry, "can_return", !is_note && !is_gone && version < newest->version);
        if (version <= after)
            cJSON_Delete(cJSON_DetachItemViaPointer(entries, entry));
    }
}

static enum status show_history(struct web_page *page)
{
    struct record *record;
    enum status status = editing_find(page, ROLE_READER, false, &record);
    if (status != STATUS_OK)
        return status;
    const struct version *version = &record->version;
    editing_show_changes(page, version, 0);
    json_set_integer(page->values, "present", version->version);
    json_set_bool(page->values, "is_deleted", version_is(version, VERSION_DELETED));
    json_set_bool(page->values, "is_cut", version->version > MOST_VERSIONS_SHOWN);
    json_set_bool(page->values, "may_undo",
                  actor_role(&page->exchange->actor, version->source) >= ROLE_EDITOR);
    page_show(page, "history", "History");
    return STATUS_OK;
}

static enum status undo(struct web_page *page)
{
    struct exchange *exchange = page->exchange;
    struct undo_request request = {.id = page_argument(page, "id"), .stop = exchange->site->stop};
    enum status status = editing_version(page, "version", &request.if_version);
    if (status == STATUS_OK)
        status = editing_version(page, "to", &request.to_version);
    if (status == STATUS_OK)
        status = curation_undo(exchange->site->home, &exchange->actor, &request, NULL, &page->err);
    if (status == STATUS_OK) {
        editing_go_to_record(page);
        return STATUS_OK;
    }
    status = editing_refuse(page, status);
    return status == STATUS_OK ? show_history(page) : status;
}

void answer_history_page(struct exchange *exchange)
{
    page_answer(exchange, show_history);
}

void answer_undo(struct exchange *exchange)
{
    page_answer(exchange, undo);
}
