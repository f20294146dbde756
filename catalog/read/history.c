#include "catalog/read/history.h"

#include "base/keyset.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "catalog/links.h"
#include "catalog/properties.h"
#include "catalog/read/audience.h"
#include "catalog/read/record_json.h"
#include "store/index/term.h"

static bool is_shown(const struct view *view, const struct version *version)
{
    return version_is_public(version) || view_is_inside(view, version->source);
}

static void add_link_value(struct view *view, cJSON *fields, struct span value)
{
    struct span relation = value;
    struct version other;
    span_split(&value, ' ', &relation);
    const char *name = arena_text(&view->arena, value);
    bool is_attachment = span_starts_with(relation, span_of(ATTACHED));
    if (version_named(view, name, &other) && view_may_know(view, &other))
        cJSON_AddItemToArray(json_array_at(fields, is_attachment
                                                       ? "attached_to"
                                                       : arena_printf(&view->arena, "link.%.*s",
                                                                      SPAN_ARGS(relation))),
                             json_new_text(span_of(served_id(view, &other))));
}

/* All that can change, as fields. */
static cJSON *state_of(struct view *view, uint32_t number)
{
    struct record record = {0};
    bool is_live =
        record_read(view->txn, number, &record) && !version_is(&record.version, VERSION_DELETED);
    cJSON *fields = tuples_to_json(is_live ? record_tuples(view->txn, &record) : &record.tuples,
                                   (struct texts){0});
    bool is_inside = is_live && view_is_inside(view, record.version.source);
    for (size_t i = 0; is_inside && i < record.tuples.count; i++) {
        if (text_equal(record.tuples.items[i].field.name, FIELD_LINK))
            add_link_value(view, fields, record.tuples.items[i].value);
    }
    for (struct span rest = span_of(is_inside ? record.version.attachments : ""), line;
         span_split(&rest, '\n', &line);)
        add_link_value(view, fields, line);
    for (struct span rest = span_of(is_live ? record.version.sets : ""), spec;
         span_split(&rest, ' ', &spec);) {
        if (span_contains(spec, ":"))
            cJSON_AddItemToArray(json_array_at(fields, "sets"), json_new_text(spec));
    }
    if (is_live && !version_is_public(&record.version))
        cJSON_AddItemToArray(json_array_at(fields, PROPERTY "published"),
                             json_new_text(span_of("false")));
    record_free(&record);
    return fields;
}

static void add_missing(cJSON *list, const cJSON *values, const cJSON *others)
{
    struct keyset known = {0};
    for (const cJSON *other = others ? others->child : NULL; other; other = other->next)
        keyset_add(&known, span_of(other->valuestring));
    for (const cJSON *value = values ? values->child : NULL; value; value = value->next) {
        if (!keyset_find(&known, span_of(value->valuestring), NULL))
            cJSON_AddItemToArray(list, cJSON_Duplicate(value, false));
    }
    keyset_free(&known);
}

static void add_change(cJSON *changes, const char *field, const cJSON *before, const cJSON *after)
{
    if (before && after && cJSON_Compare(before, after, true))
        return;
    cJSON *change = json_add_object(changes);
    json_set_text(change, "field", field);
    add_missing(json_array_at(change, "removed"), before, after);
    add_missing(json_array_at(change, "added"), after, before);
}

static const char *action_of(const struct version *version, const struct version *before)
{
    if (version_is(version, VERSION_DELETED))
        return version_is(version, VERSION_PURGED) ? "purged" : "deleted";
    if (version_is(version, VERSION_TOUCH))
        return "touched";
    if (!version->previous)
        return "created";
    return before && version_is(before, VERSION_DELETED) ? "restored" : "updated";
}

static cJSON *begin_entry(struct view *view, cJSON *list, const struct version *version,
                          const char *time, const char *action)
{
    cJSON *entry = json_add_object(list);
    json_set_text(entry, "id", served_id(view, version));
    json_set_integer(entry, "version", version->version);
    json_set_text(entry, "time", time);
    json_set_text(entry, "action", action);
    return entry;
}

static void add_version(struct view *view, cJSON *list, const struct version *version)
{
    struct version before = *version;
    bool has_before;
    while ((has_before = version_read(view->txn, before.previous, &before)) &&
           !is_shown(view, &before))
        continue;
    cJSON *entry = begin_entry(view, list, version, date_format(version->datestamp).text,
                               action_of(version, has_before ? &before : NULL));
    json_set(entry, "previous_version",
             has_before ? cJSON_CreateNumber(before.version) : cJSON_CreateNull());
    if (view_is_inside(view, version->source)) {
        json_set_text(entry, "author", *version->author ? version->author : NULL);
        json_set_text(entry, "reason", *version->reason ? version->reason : NULL);
    }
    cJSON *changes = json_array_at(entry, "changes");
    cJSON *old = state_of(view, has_before ? before.number : 0);
    cJSON *new = state_of(view, version->number);
    for (const cJSON *field = new->child; field; field = field->next)
        add_change(changes, field->string, json_member(old, field->string), field);
    for (const cJSON *field = old->child; field; field = field->next) {
        if (!json_member(new, field->string))
            add_change(changes, field->string, field, NULL);
    }
    cJSON_Delete(old);
    cJSON_Delete(new);
}

static void add_property_value(cJSON *list, const cJSON *value)
{
    struct buffer text = {0};
    if (value && !cJSON_IsNull(value) && !cJSON_IsString(value))
        json_write(&text, value);
    if (text.length || cJSON_IsString(value))
        cJSON_AddItemToArray(
            list,
            json_new_text(text.length ? buffer_span(&text) : span_of(cJSON_GetStringValue(value))));
    buffer_free(&text);
}

/* Adds, and takes off the list, the changes of properties from this version's time on. */
static void add_property_changes(struct view *view, cJSON *list, const struct version *version,
                                 cJSON *log)
{
    for (cJSON *last; log && log->child && (last = log->child->prev) &&
                      span_compare(span_of(json_text(last, "time")),
                                   span_of(date_format(version->datestamp).text)) >= 0;) {
        cJSON *entry = begin_entry(view, list, version, json_text(last, "time"), "annotated");
        json_set_text(entry, "author", json_text(last, "author"));
        cJSON *change = json_add_object(json_array_at(entry, "changes"));
        json_set_text(change, "field",
                      arena_printf(&view->arena, PROPERTY "%s", json_text(last, "property")));
        add_property_value(json_array_at(change, "removed"), json_member(last, "before"));
        add_property_value(json_array_at(change, "added"), json_member(last, "after"));
        cJSON_Delete(cJSON_DetachItemViaPointer(log, last));
    }
}

cJSON *history_of_record(struct view *view, const struct version *newest, size_t most)
{
    cJSON *list = must_have(cJSON_CreateArray());
    cJSON *log = view_is_inside(view, newest->source)
                     ? json_member(properties_of(view, newest), "changes")
                     : NULL;
    struct version version;
    for (uint32_t number = newest->number; most && version_read(view->txn, number, &version);
         number = version.previous) {
        if (!is_shown(view, &version) ||
            (version_is(&version, VERSION_TOUCH) && !view_is_inside(view, version.source)))
            continue;
        add_property_changes(view, list, &version, log);
        add_version(view, list, &version);
        most--;
    }
    return list;
}

static void add_all_property_changes(struct view *view, cJSON *list, const char *source,
                                     int64_t since)
{
    for (struct scan scan = scan_of(view->txn, TABLE_PROPERTIES, span_of("")); scan_next(&scan);) {
        if (!span_contains(scan.row.value, "\"changes\""))
            continue;
        struct record_key key = {{0}};
        memcpy(key.bytes, scan.row.key.data, size_min(scan.row.key.length, sizeof key.bytes));
        cJSON *row = json_parse_object(scan.row.value);
        struct version version;
        for (uint32_t number = log_newest_number(view->txn, key);
             version_read(view->txn, number, &version) && view_is_inside(view, version.source) &&
             (!source || text_equal(version.source, source));
             number = version.datestamp > since ? version.previous : 0) {
            version.datestamp = version.datestamp > since ? version.datestamp : since;
            add_property_changes(view, list, &version, json_member(row, "changes"));
        }
        cJSON_Delete(row);
    }
}

struct placed {
    cJSON *entry;
    size_t place;
};

static int compare_newest_first(const void *a, const void *b)
{
    const struct placed *one = a;
    const struct placed *other = b;
    int order = span_compare(span_of(json_text(other->entry, "time")),
                             span_of(json_text(one->entry, "time")));
    return order ? order : (one->place > other->place) - (one->place < other->place);
}

static void keep_newest(cJSON *list, size_t most)
{
    size_t count = (size_t)cJSON_GetArraySize(list);
    struct placed *entries = must_calloc(count, sizeof *entries);
    for (size_t i = 0; i < count; i++)
        entries[i] = (struct placed){cJSON_DetachItemFromArray(list, 0), i};
    qsort(entries, count, sizeof *entries, compare_newest_first);
    for (size_t i = 0; i < count; i++) {
        if (i < most)
            cJSON_AddItemToArray(list, entries[i].entry);
        else
            cJSON_Delete(entries[i].entry);
    }
    free(entries);
}

cJSON *history_of_store(struct view *view, const char *source, int64_t since, size_t most)
{
    cJSON *list = must_have(cJSON_CreateArray());
    uint32_t first = log_number_at(view->txn, since);
    struct version version;
    size_t room = most;
    add_all_property_changes(view, list, source, since);
    for (uint32_t number = log_end(view->txn); room && number-- > first;) {
        if (version_read(view->txn, number, &version) && view_is_inside(view, version.source) &&
            (!source || text_equal(version.source, source))) {
            add_version(view, list, &version);
            room--;
        }
    }
    keep_newest(list, most);
    return list;
}

bool history_find_version(struct view *view, uint32_t version, struct record *record)
{
    while (record->version.version > version &&
           record_read(view->txn, record->version.previous, record))
        continue;
    return record->version.version == version && is_shown(view, &record->version);
}
