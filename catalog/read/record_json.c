#include "catalog/read/record_json.h"

#include "base/memory.h"
#include "catalog/ids.h"
#include "catalog/links.h"
#include "catalog/properties.h"
#include "catalog/sets.h"
#include "store/index/term.h"

static bool is_chosen(struct texts chosen, const struct field *field)
{
    for (size_t i = 0; i < chosen.count; i++) {
        if (text_equal(chosen.items[i], field->name))
            return true;
    }
    return !chosen.count && !is_own_field(field->name);
}

cJSON *tuples_to_json(const struct tuples *tuples, struct texts chosen)
{
    cJSON *fields = must_have(cJSON_CreateObject());
    for (size_t i = 0; i < tuples->count; i++) {
        const struct tuple *tuple = &tuples->items[i];
        if (is_chosen(chosen, &tuple->field))
            cJSON_AddItemToArray(json_array_at(fields, tuple->field.name),
                                 json_new_text(tuple->value));
    }
    return fields;
}

cJSON *record_to_json(struct view *view, struct record *record, struct texts chosen)
{
    const struct version *version = &record->version;
    bool is_deleted = version_is(version, VERSION_DELETED);
    if (!is_deleted)
        links_hide(view, record);
    cJSON *json = must_have(cJSON_CreateObject());
    struct buffer id = {0};
    served_id_add(&id, view->config, version);
    json_set_text(json, "id", buffer_text(&id));
    buffer_free(&id);
    json_set_text(json, "source", version->source);
    json_set_text(json, "original_id", version->original_id);
    json_set_date(json, "datestamp", version->datestamp);
    json_set_bool(json, "deleted", is_deleted);
    cJSON *sets = json_array_at(json, "sets");
    for (struct span rest = sets_of_record(view, record), spec; span_split(&rest, ' ', &spec);)
        cJSON_AddItemToArray(sets, json_new_text(spec));
    json_set_text(json, "prefix", version->prefix);
    json_set_integer(json, "version", version->version);
    json_set(json, "fields", tuples_to_json(record_tuples(view->txn, record), chosen));
    for (size_t i = 0; i < record->tuples.count; i++) {
        if (text_equal(record->tuples.items[i].field.name, FIELD_FLAG))
            cJSON_AddItemToArray(json_array_at(json, "flags"),
                                 json_new_text(record->tuples.items[i].value));
    }
    if (!is_deleted && properties_exist(view, version))
        json_set(json, "properties", properties_to_json(view, version));
    if (!chosen.count)
        json_set(json, "xml",
                 is_deleted ? cJSON_CreateNull() : json_new_text(record_xml(view->txn, record)));
    return json;
}
