/* An OAI-PMH response for a person: the very response, read back and laid out. */
#include "oai/oai.h"
#include "base/memory.h"
#include "base/text/utf8.h"
#include "base/xml/scan.h"
#include "web/pages/pages.h"

enum { LONGEST_XML_SHOWN = 20000 };

/* Each child element under its name; what has elements of its own is left out. */
static void add_children(const struct xml_fragment *response, uint32_t parent, cJSON *object)
{
    for (uint32_t node = 0; (node = xml_child(response, parent, node, NULL));) {
        if (!xml_child(response, node, 0, NULL) &&
            !text_equal(response->nodes[node].name, "setSpec"))
            json_set(object, response->nodes[node].name, json_new_text(xml_text(response, node)));
        else if (text_equal(response->nodes[node].name, "setSpec"))
            cJSON_AddItemToArray(json_array_at(object, "specs"),
                                 json_new_text(xml_text(response, node)));
    }
}

static void add_record(const struct xml_fragment *response, uint32_t header, uint32_t metadata,
                       cJSON *record)
{
    add_children(response, header, record);
    json_set_bool(record, "is_deleted", xml_attribute_value(response, header, "status") != NULL);
    if (!metadata)
        return;
    struct xml_range range = response->nodes[metadata].spelled;
    json_set(record, "xml",
             json_new_text(
                 utf8_cut((struct span){response->xml.data + range.start, range.end - range.start},
                          LONGEST_XML_SHOWN)));
    for (uint32_t node = metadata;
         node < response->nodes[metadata].end && !json_member(record, "heading"); node++) {
        if (text_equal(response->nodes[node].name, "title"))
            json_set(record, "heading",
                     json_new_text(utf8_cut(xml_text(response, node), LONGEST_XML_SHOWN)));
    }
}

static void add_answer(const struct xml_fragment *response, uint32_t answer, cJSON *values)
{
    add_children(response, answer, json_object_at(values, "answer"));
    for (uint32_t node = 0; (node = xml_child(response, answer, node, NULL));) {
        const char *name = response->nodes[node].name;
        if (text_equal(name, "record"))
            add_record(response, xml_child(response, node, 0, "header"),
                       xml_child(response, node, 0, "metadata"),
                       json_add_object(json_array_at(values, "records")));
        else if (text_equal(name, "header"))
            add_record(response, node, 0, json_add_object(json_array_at(values, "records")));
        else if (text_equal(name, "set") || text_equal(name, "metadataFormat"))
            add_children(response, node,
                         json_add_object(
                             json_array_at(values, text_equal(name, "set") ? "sets" : "formats")));
        else if (text_equal(name, "resumptionToken"))
            json_set_text(values, "list_size",
                          xml_attribute_value(response, node, "completeListSize"));
    }
}

static enum status make_oai(struct web_page *page)
{
    struct exchange *exchange = page->exchange;
    struct arguments *arguments = &exchange->arguments;
    const struct xml_fragment *response;
    json_set_text(page->values, "query", arguments->count ? exchange->query : "verb=Identify");
    if (!arguments->count)
        arguments_add(arguments, span_of("verb"), span_of("Identify"), &exchange->arena);
    enum status status = oai_respond(exchange->site->home, exchange_url(exchange, "/oai"),
                                     arguments, &exchange->reply, &page->err);
    if (status == STATUS_OK)
        status = xml_parse(buffer_span(&exchange->reply), &exchange->arena, &response, &page->err);
    if (status != STATUS_OK)
        return status;
    uint32_t answer = xml_child(response, 0, xml_child(response, 0, 0, "request"), NULL);
    const char *verb = response->nodes[answer].name;
    json_set_text(page->values, "verb", verb);
    json_set_text(page->values, "code", xml_attribute_value(response, answer, "code"));
    if (json_text(page->values, "code"))
        json_set(page->values, "error", json_new_text(xml_text(response, answer)));
    add_answer(response, answer, page->values);
    page_show(page, "oai", arena_printf(&exchange->arena, "OAI-PMH: %s", verb));
    return STATUS_OK;
}

void answer_oai_page(struct exchange *exchange)
{
    page_answer(exchange, make_oai);
}

void answer_oai_text(struct exchange *exchange)
{
    struct error err;
    exchange->content_type = TEXT_TYPE;
    if (oai_respond(exchange->site->home, exchange_url(exchange, "/oai"), &exchange->arguments,
                    &exchange->reply, &err) != STATUS_OK)
        exchange_break(exchange, &err);
}
