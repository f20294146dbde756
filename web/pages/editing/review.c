/* Reviews and comments. Their forms and their XML come from "documents.forms" of a definition. */
#include "base/text/date.h"
#include "base/text/escape.h"
#include "catalog/edit/curation.h"
#include "web/pages/editing/editing.h"

#include <time.h>

struct chosen_form {
    const struct format *format;
    const cJSON *json; /* its key is the document's root */
};

/* A curated document takes what its own format links to; any other record takes all. */
static struct chosen_form offer_forms(struct web_page *page, const struct version *owner)
{
    struct chosen_form chosen = {0};
    const struct format *format;
    cJSON *kinds = json_array_at(page->values, "kinds");
    for (size_t i = 0; (format = metamodel_format_at(page->view.metamodel, i)); i++) {
        if (!format->documents.forms ||
            (version_is(owner, VERSION_CURATED) && !text_equal(format->prefix, owner->prefix)))
            continue;
        for (const cJSON *form = format->documents.forms->child; form; form = form->next) {
            const char *name =
                arena_printf(&page->view.arena, "%s.%s", format->prefix, form->string);
            const char *wanted = page_argument(page, "kind");
            bool is_chosen = !chosen.json && (!*wanted || text_equal(wanted, name));
            cJSON *kind = json_add_object(kinds);
            json_set_text(kind, "name", name);
            json_set_text(kind, "label", json_text(form, "label"));
            json_set_bool(kind, "is_chosen", is_chosen);
            if (is_chosen) {
                chosen = (struct chosen_form){format, form};
                json_set_text(page->values, "kind", name);
            }
        }
    }
    return chosen;
}

static enum status find_form(struct web_page *page, struct record **owner, struct chosen_form *form)
{
    enum status status = editing_find(page, ROLE_REVIEWER, true, owner);
    json_remove(page->values, "kinds");
    if (status != STATUS_OK)
        return status;
    *form = offer_forms(page, &(*owner)->version);
    if (form->json)
        return STATUS_OK;
    error_set(&page->err, STATUS_NOT_FOUND,
              "no format has such a form for this record; see \"forms\" in the manual");
    return STATUS_NOT_FOUND;
}

static const char *input_name(struct web_page *page, const cJSON *input)
{
    return arena_printf(&page->exchange->arena, "input.%s", input->string);
}

static void show_input(struct web_page *page, const cJSON *input)
{
    cJSON *shown = json_add_object(json_array_at(page->values, "inputs"));
    const cJSON *choices = json_member(input, "choices");
    const char *typed = editing_text(page, input_name(page, input));
    json_set_text(shown, "name", input_name(page, input));
    json_set_text(shown, "label", json_text(input, "label"));
    json_set_text(shown, "typed", typed);
    for (const cJSON *choice = choices ? choices->child : NULL; choice; choice = choice->next) {
        cJSON *option = json_add_object(json_array_at(shown, "choices"));
        json_set_text(option, "value", choice->valuestring);
        json_set_bool(option, "is_chosen", text_equal(choice->valuestring, typed));
    }
}

static enum status show_form(struct web_page *page)
{
    struct record *owner;
    struct chosen_form form;
    enum status status = find_form(page, &owner, &form);
    if (status != STATUS_OK)
        return status;
    for (const cJSON *input = json_member(form.json, "inputs")->child; input; input = input->next)
        show_input(page, input);
    page_show(page, "review", json_text(form.json, "label"));
    return STATUS_OK;
}

/* Nests an element for each step of the path. */
static void add_element(struct buffer *xml, struct span path, const char *text)
{
    struct span name;
    if (!path.length || !span_split(&path, '/', &name))
        return;
    buffer_printf(xml, "<%.*s>", SPAN_ARGS(name));
    if (path.length)
        add_element(xml, path, text);
    else
        escape_xml_text(xml, span_of(text));
    buffer_printf(xml, "</%.*s>", SPAN_ARGS(name));
}

static bool is_answer_to(const cJSON *input, const char *typed)
{
    const cJSON *choices = json_member(input, "choices");
    for (const cJSON *choice = choices ? choices->child : NULL; choice; choice = choice->next) {
        if (text_equal(choice->valuestring, typed))
            return true;
    }
    return !choices && span_trim(span_of(typed)).length;
}

static enum status write_document(struct web_page *page, struct chosen_form form,
                                  struct buffer *xml)
{
    struct arena *arena = &page->exchange->arena;
    buffer_printf(xml, "<%s", form.json->string);
    if (*form.format->namespace_uri) {
        buffer_add(xml, " xmlns=\"");
        escape_xml_attribute(xml, span_of(form.format->namespace_uri));
        buffer_add_char(xml, '"');
    }
    buffer_add_char(xml, '>');
    add_element(xml, span_of(json_text(form.json, "author")), page->exchange->actor.name);
    add_element(xml, span_of(json_text(form.json, "date")),
                arena_printf(arena, "%.*s", DATE_DAY_LENGTH, date_format(time(NULL)).text));
    for (const cJSON *input = json_member(form.json, "inputs")->child; input; input = input->next) {
        const char *typed = editing_text(page, input_name(page, input));
        if (!is_answer_to(input, typed))
            return error_set(&page->err, STATUS_INVALID, "fill in '%s'", json_text(input, "label"));
        add_element(xml, span_of(input->string), typed);
    }
    buffer_printf(xml, "</%s>", form.json->string);
    return STATUS_OK;
}

static enum status attach(struct web_page *page)
{
    struct record *owner;
    struct chosen_form form;
    struct buffer xml = {0};
    enum status status = find_form(page, &owner, &form);
    if (status != STATUS_OK)
        return status;
    status = write_document(page, form, &xml);
    struct put_request request = {
        .xml = buffer_span(&xml),
        .source = version_is(&owner->version, VERSION_CURATED) ? owner->version.source : NULL,
        .attach_to = page_argument(page, "id")};
    if (status == STATUS_OK)
        status = curation_put(page->exchange->site->home, &page->exchange->actor, &request, NULL,
                              &page->err);
    buffer_free(&xml);
    if (status == STATUS_OK) {
        editing_go_to_record(page);
        return STATUS_OK;
    }
    status = editing_refuse(page, status);
    return status == STATUS_OK ? show_form(page) : status;
}

void answer_review_page(struct exchange *exchange)
{
    page_answer(exchange, show_form);
}

void answer_review(struct exchange *exchange)
{
    page_answer(exchange, attach);
}
