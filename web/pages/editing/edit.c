/* Changing and deleting one record. Beside each property the form carries the value that it showed,
 * so that only what the editor changed is sent, and nobody else's note is overwritten. */
#include "base/memory.h"
#include "catalog/edit/curation.h"
#include "catalog/links.h"
#include "catalog/properties.h"
#include "catalog/read/audience.h"
#include "web/pages/editing/editing.h"

static const struct property {
    const char *name;
    bool is_flag;
} properties[] = {{"published", true}, {"resource_changed", true}, {"status", false},
                  {"priority", false}, {"remarks", false},         {0}};

/* Each as the form has it: a text, which is "true" or empty for a flag. */
static cJSON *present_properties(struct web_page *page, const struct version *version)
{
    struct arena *arena = &page->exchange->arena;
    const cJSON *stored = json_keep(properties_to_json(&page->view, version), arena);
    cJSON *texts = json_keep(must_have(cJSON_CreateObject()), arena);
    for (const struct property *property = properties; property->name; property++)
        json_set_text(texts, property->name,
                      property_text(json_member(stored, property->name), arena));
    return texts;
}

static const char *shown_before(struct web_page *page, const char *name)
{
    return editing_text(page, arena_printf(&page->exchange->arena, "was_%s", name));
}

static bool was_changed(struct web_page *page, const char *name)
{
    return !text_equal(editing_text(page, name), shown_before(page, name));
}

static cJSON *changed_properties(struct web_page *page)
{
    cJSON *changes = json_keep(must_have(cJSON_CreateObject()), &page->exchange->arena);
    for (const struct property *property = properties; property->name; property++) {
        const char *text = editing_text(page, property->name);
        if (was_changed(page, property->name))
            json_set_text(changes, property->name, property->is_flag && !*text ? "false" : text);
    }
    return changes;
}

/* A flag has two values, so two changes of it cannot clash. */
static cJSON *properties_shown(struct web_page *page)
{
    cJSON *texts = json_keep(must_have(cJSON_CreateObject()), &page->exchange->arena);
    for (const struct property *property = properties; property->name; property++) {
        if (!property->is_flag)
            json_set_text(texts, property->name, shown_before(page, property->name));
    }
    return texts;
}

static enum status find_editable(struct web_page *page, struct record **record)
{
    const struct actor *actor = &page->exchange->actor;
    enum status status = editing_find(page, ROLE_NONE, true, record);
    if (status != STATUS_OK)
        return status;
    const struct version *version = &(*record)->version;
    json_set_bool(page->values, "is_curated", version_is(version, VERSION_CURATED));
    json_set_bool(page->values, "is_editor", actor_role(actor, version->source) >= ROLE_EDITOR);
    return curation_may_change(&page->view, actor, version)
               ? STATUS_OK
               : actor_needs(actor, ROLE_EDITOR, version->source, &page->err);
}

static void show_conflict(struct web_page *page, struct record *record, uint32_t seen)
{
    page->exchange->status = http_status_of(STATUS_CONFLICT);
    json_remove(page->values, "mistake");
    json_set_integer(page->values, "seen", seen);
    json_set(page->values, "their_xml", json_new_text(record_xml(page->view.txn, record)));
    if (view_is_inside(&page->view, record->version.source))
        editing_show_changes(page, &record->version, seen);
    page_show(page, "conflict", "Someone else changed this first");
}

/* `seen` is the version that a refused form was for, and else 0. */
static enum status show_form_after(struct web_page *page, uint32_t seen)
{
    struct record *record;
    enum status status = find_editable(page, &record);
    if (status != STATUS_OK)
        return status;
    cJSON *present = present_properties(page, &record->version);
    json_set(page->values, "was", cJSON_Duplicate(present, true));
    for (const cJSON *now = present->child; now; now = now->next)
        json_set_text(json_object_at(page->values, "typed"), now->string,
                      seen && was_changed(page, now->string) ? editing_text(page, now->string)
                                                             : now->valuestring);
    json_set(page->values, "xml",
             json_new_text(seen ? span_of(editing_text(page, "xml"))
                                : record_xml(page->view.txn, record)));
    page_show(page, "edit", "Edit");
    if (seen && seen != record->version.version)
        show_conflict(page, record, seen);
    return STATUS_OK;
}

static enum status show_form(struct web_page *page)
{
    return show_form_after(page, 0);
}

/* A record that was deleted meanwhile has no form, but what was typed must not be lost. */
static enum status show_refusal(struct web_page *page, enum status refusal, uint32_t seen)
{
    struct record *record;
    enum status status = editing_refuse(page, refusal);
    if (status == STATUS_OK)
        status = editing_find(page, ROLE_NONE, false, &record);
    if (status != STATUS_OK || !version_is(&record->version, VERSION_DELETED))
        return status == STATUS_OK ? show_form_after(page, seen) : status;
    json_set_bool(page->values, "is_deleted", true);
    json_set_text(page->values, "xml", editing_text(page, "xml"));
    json_set_text(page->values, "remarks", editing_text(page, "remarks"));
    show_conflict(page, record, seen);
    return STATUS_OK;
}

static enum status store(struct web_page *page, const struct version *version, uint32_t seen)
{
    struct put_request request = {.xml = editing_xml(page),
                                  .id = page_argument(page, "id"),
                                  .if_version = seen,
                                  .properties = changed_properties(page),
                                  .if_properties = properties_shown(page)};
    if (version_is(version, VERSION_CURATED) && !request.xml.length)
        return error_set(&page->err, STATUS_INVALID,
                         "the XML is empty; to remove the document, use Delete");
    if (!request.properties->child)
        request.properties = NULL;
    return !request.xml.length && !request.properties
               ? STATUS_OK
               : curation_put(page->exchange->site->home, &page->exchange->actor, &request, NULL,
                              &page->err);
}

static enum status save(struct web_page *page)
{
    struct record *record;
    uint32_t seen;
    enum status status = editing_version(page, "version", &seen);
    if (status != STATUS_OK)
        return status;
    status = find_editable(page, &record);
    if (status == STATUS_OK)
        status = store(page, &record->version, seen);
    if (status != STATUS_OK)
        return show_refusal(page, status, seen);
    editing_go_to_record(page);
    return STATUS_OK;
}

static enum status ask_before_deleting(struct web_page *page)
{
    struct record *record;
    enum status status = find_editable(page, &record);
    if (status != STATUS_OK)
        return status;
    struct links links = links_from(&page->view, &record->version);
    size_t dependents = 0;
    for (size_t i = 0; i < links.count; i++)
        dependents += links.items[i].type->cascades;
    json_set_count(page->values, "dependents", dependents);
    page_show(page, "delete", "Delete this record?");
    return STATUS_OK;
}

static enum status delete_record(struct web_page *page)
{
    uint32_t seen;
    enum status status = editing_version(page, "version", &seen);
    if (status != STATUS_OK)
        return status;
    struct record *record;
    status = find_editable(page, &record);
    if (status != STATUS_OK)
        return status;
    bool sees_history = view_is_inside(&page->view, record->version.source);
    status = curation_delete(page->exchange->site->home, &page->exchange->actor,
                             page_argument(page, "id"), seen, NULL, &page->err);
    if (status == STATUS_OK) {
        page_redirect(page, "%s?id=%s", sees_history ? "history" : "record",
                      page_encoded(page, page_argument(page, "id")));
        return STATUS_OK;
    }
    status = editing_refuse(page, status);
    return status == STATUS_OK ? ask_before_deleting(page) : status;
}

void answer_edit_page(struct exchange *exchange)
{
    page_answer(exchange, show_form);
}

void answer_edit(struct exchange *exchange)
{
    page_answer(exchange, save);
}

void answer_delete_page(struct exchange *exchange)
{
    page_answer(exchange, ask_before_deleting);
}

void answer_delete(struct exchange *exchange)
{
    page_answer(exchange, delete_record);
}
