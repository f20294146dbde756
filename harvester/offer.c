#include "harvester/offer.h"

#include "base/keyset.h"
#include "base/memory.h"
#include "catalog/ids.h"

enum { MOST_SETS = 200000, MOST_SET_PAGES = 5000, MOST_NAMED = 40 };
enum { MOST_SET_BYTES = 128 * 1024 * 1024 };

static enum status ask_for_details(struct partner *partner, const struct question *question,
                                   int64_t retries, struct error *err)
{
    enum status status = partner_ask(partner, question, retries, err);
    if (status == STATUS_OK && partner->page.envelope.error_code)
        return partner_refusal(partner, err);
    return status;
}

static void take_text(cJSON *object, const char *key, const struct xml_fragment *details,
                      uint32_t node, const char *element)
{
    struct buffer text = {0};
    buffer_add_collapsed(&text, xml_child_text(details, node, element));
    json_set_text(object, key, buffer_text(&text));
    buffer_free(&text);
}

enum status offer_identity(struct partner *partner, int64_t retries, cJSON *identity,
                           struct error *err)
{
    static const char *const parts[][2] = {{"name", "repositoryName"},
                                           {"admin_email", "adminEmail"},
                                           {"protocol_version", "protocolVersion"},
                                           {"earliest_datestamp", "earliestDatestamp"},
                                           {"deleted_record", "deletedRecord"},
                                           {"granularity", "granularity"}};
    enum status status =
        ask_for_details(partner, &(struct question){.verb = "Identify"}, retries, err);
    for (size_t i = 0; status == STATUS_OK && i < COUNT_OF(parts); i++)
        take_text(identity, parts[i][0], partner->page.envelope.details, 0, parts[i][1]);
    return status;
}

enum status offer_formats(struct partner *partner, int64_t retries, cJSON *formats,
                          struct error *err)
{
    enum status status =
        ask_for_details(partner, &(struct question){.verb = "ListMetadataFormats"}, retries, err);
    const struct xml_fragment *details = partner->page.envelope.details;
    for (uint32_t node = 0;
         status == STATUS_OK && (node = xml_child(details, 0, node, "metadataFormat"));) {
        cJSON *format = json_add_object(formats);
        take_text(format, "prefix", details, node, "metadataPrefix");
        take_text(format, "namespace", details, node, "metadataNamespace");
        take_text(format, "schema", details, node, "schema");
    }
    return status;
}

/* Returns whether the page had no set but those already known. */
static bool take_sets(const struct xml_fragment *details, struct keyset *known, cJSON *sets)
{
    size_t before = known->count;
    for (uint32_t node = 0; (node = xml_child(details, 0, node, "set"));) {
        struct span spec = xml_child_text(details, node, "setSpec");
        if (!spec.length || !keyset_add_new(known, spec))
            continue;
        cJSON *set = json_add_object(sets);
        json_set(set, "spec", json_new_text(spec));
        take_text(set, "name", details, node, "setName");
    }
    return known->count == before && xml_child(details, 0, 0, "set");
}

enum status offer_sets(struct partner *partner, int64_t retries, cJSON *sets, struct error *err)
{
    struct keyset known = {0};
    char *token = NULL;
    enum status status;
    size_t pages = 0, bytes = 0;
    do {
        status = ask_for_details(
            partner, &(struct question){"ListSets", {"resumptionToken", token}}, retries, err);
        const struct envelope *envelope = &partner->page.envelope;
        free(token);
        token = status == STATUS_OK && envelope->token ? must_strdup(envelope->token) : NULL;
        bool is_repeat = status == STATUS_OK && take_sets(envelope->details, &known, sets);
        bytes += status == STATUS_OK ? envelope->details->xml.length : 0;
        if (token && is_repeat)
            status = error_set(err, STATUS_FAILED, "the list of sets does not end");
        else if (token &&
                 (++pages == MOST_SET_PAGES || known.count >= MOST_SETS || bytes > MOST_SET_BYTES))
            status = error_set(
                err, STATUS_FAILED,
                "the list of sets is over the limit of 200,000 sets, 5000 pages or 128 MiB");
    } while (status == STATUS_OK && token);
    free(token);
    keyset_free(&known);
    return status == STATUS_FAILED && partner_said(partner, "noSetHierarchy") ? STATUS_OK : status;
}

static enum status confirm_among(const struct partner *partner, const cJSON *offered,
                                 const char *key, const char *what, const char *wanted,
                                 struct error *err)
{
    struct buffer names = {0};
    size_t count = 0;
    bool is_offered = false;
    for (const cJSON *item = offered->child; item; item = item->next) {
        is_offered |= set_is_within(span_of(json_text(item, key)), span_of(wanted));
        if (count++ < MOST_NAMED)
            buffer_printf(&names, "%s%s",
                          names.length ? ", " : "; choose one of: ", json_text(item, key));
    }
    if (!is_offered)
        error_set(err, STATUS_FAILED, "source '%s' does not offer %s '%s'%s%s",
                  partner->source->name, what, wanted,
                  count ? buffer_text(&names) : "; it names none",
                  count > MOST_NAMED ? ", and more that `garner probe` shows" : "");
    buffer_free(&names);
    return is_offered ? STATUS_OK : STATUS_FAILED;
}

enum status offer_confirm(struct partner *partner, const char *set, struct error *err)
{
    cJSON *formats = must_have(cJSON_CreateArray());
    cJSON *sets = must_have(cJSON_CreateArray());
    struct error ignored;
    enum status status = STATUS_OK;
    if (offer_formats(partner, 0, formats, &ignored) == STATUS_OK && formats->child)
        status = confirm_among(partner, formats, "prefix", "format", partner->source->prefix, err);
    if (status == STATUS_OK && set && offer_sets(partner, 0, sets, &ignored) == STATUS_OK)
        status = confirm_among(partner, sets, "spec", "set", set, err);
    cJSON_Delete(formats);
    cJSON_Delete(sets);
    return status;
}
