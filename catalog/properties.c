#include "catalog/properties.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"
#include "catalog/read/audience.h"
#include "search/match.h"

#include <strings.h>

enum { LONGEST_TEXT = 4000, MOST_CHANGES_KEPT = 200, HIGHEST_PRIORITY = 1000000 };

const struct field property_fields[] = {
    {.name = PROPERTY "created", .type = FIELD_DATE},
    {.name = PROPERTY "created_by", .type = FIELD_KEYWORD},
    {.name = PROPERTY "modified", .type = FIELD_DATE},
    {.name = PROPERTY "modified_by", .type = FIELD_KEYWORD},
    {.name = PROPERTY "status", .type = FIELD_KEYWORD},
    {.name = PROPERTY "priority", .type = FIELD_NUMBER},
    {.name = PROPERTY "remarks", .type = FIELD_TEXT},
    {.name = PROPERTY "resource_changed", .type = FIELD_KEYWORD},
    {0}};

static struct record_key key_of(struct view *view, const struct version *version)
{
    return record_key_of(view->home->store, version->source, span_of(version->original_id));
}

cJSON *properties_of(struct view *view, const struct version *version)
{
    struct record_key key = key_of(view, version);
    return json_keep(table_get_json(view->txn, TABLE_PROPERTIES, record_key_span(&key)),
                     &view->arena);
}

bool properties_created_by(struct view *view, const struct version *version, const char *user)
{
    return span_is(span_of(json_text(properties_of(view, version), "created_by")), user);
}

/* The value in its proper type, or NULL if it has none. An empty one is null, and unsets it. */
static cJSON *typed(const cJSON *change)
{
    const char *name = change->string;
    const char *text = cJSON_GetStringValue(change);
    if (text_equal(name, "published") || text_equal(name, "resource_changed")) {
        bool is_true = cJSON_IsTrue(change) || (text && strcasecmp(text, "true") == 0);
        return is_true || cJSON_IsFalse(change) || (text && strcasecmp(text, "false") == 0)
                   ? cJSON_CreateBool(is_true)
                   : NULL;
    }
    bool is_priority = text_equal(name, "priority");
    if (!is_priority && !text_equal(name, "status") && !text_equal(name, "remarks"))
        return NULL;
    if (cJSON_IsNull(change) || (text && !*text))
        return cJSON_CreateNull();
    if (!is_priority)
        return text && strlen(text) <= LONGEST_TEXT && utf8_is_xml_text(span_of(text))
                   ? cJSON_CreateString(text)
                   : NULL;
    unsigned long long number = (unsigned long long)change->valueint;
    bool is_whole = text ? span_to_number(span_of(text), HIGHEST_PRIORITY, &number)
                         : cJSON_IsNumber(change) && change->valuedouble == change->valueint;
    return is_whole && number <= HIGHEST_PRIORITY ? cJSON_CreateNumber((double)number) : NULL;
}

enum status properties_check(const cJSON *changes, struct error *err)
{
    if (changes && !cJSON_IsObject(changes))
        return error_set(err, STATUS_INVALID, "properties must be an object");
    for (const cJSON *change = changes ? changes->child : NULL; change; change = change->next) {
        cJSON *value = typed(change);
        bool is_fit = value != NULL;
        cJSON_Delete(value);
        if (!is_fit)
            return error_set(err, STATUS_INVALID,
                             "'%.60s' cannot be set so; published and resource_changed are true or "
                             "false, priority is a whole number "
                             "from 0, and status and remarks are texts of up to %d bytes",
                             change->string, LONGEST_TEXT);
    }
    return STATUS_OK;
}

const char *property_text(const cJSON *value, struct arena *arena)
{
    return cJSON_IsNumber(value)   ? arena_printf(arena, "%d", value->valueint)
           : cJSON_IsString(value) ? value->valuestring
           : cJSON_IsTrue(value)   ? "true"
                                   : "";
}

/* Browsers change the ends of lines. */
static bool reads_the_same(const char *a, const char *b)
{
    for (;; a++, b++) {
        a += a[0] == '\r' && a[1] == '\n';
        b += b[0] == '\r' && b[1] == '\n';
        if ((*a == '\r' ? '\n' : *a) != (*b == '\r' ? '\n' : *b) || !*a)
            return *a == *b;
    }
}

enum status properties_check_clash(struct view *view, const struct version *version,
                                   const cJSON *changes, const cJSON *seen, struct error *err)
{
    const cJSON *row = seen ? properties_of(view, version) : NULL;
    for (const cJSON *was = seen ? seen->child : NULL; was; was = was->next) {
        const char *wanted = json_text(changes, was->string);
        const char *now = property_text(json_member(row, was->string), &view->arena);
        if (wanted && !reads_the_same(now, was->valuestring) && !reads_the_same(now, wanted))
            return error_set(err, STATUS_CONFLICT,
                             "meanwhile %.64s set the %s to '%.600s'; save again to replace that",
                             span_of(json_text(row, "modified_by")).data, was->string, now);
    }
    return STATUS_OK;
}

bool properties_publish(const cJSON *changes, bool *is_published)
{
    cJSON *value =
        json_member(changes, "published") ? typed(json_member(changes, "published")) : NULL;
    bool is_set = value != NULL;
    *is_published = cJSON_IsTrue(value);
    cJSON_Delete(value);
    return is_set;
}

static int64_t first_datestamp(struct txn *txn, const struct version *version)
{
    int64_t moment = version->datestamp;
    struct version earlier;
    for (uint32_t number = version->previous; version_read(txn, number, &earlier);
         number = earlier.previous)
        moment = earlier.datestamp;
    return moment;
}

static void apply(cJSON *row, const cJSON *change, const char *author, int64_t now)
{
    cJSON *value = must_have(typed(change));
    const cJSON *before = json_member(row, change->string);
    if (before ? cJSON_Compare(before, value, true) : cJSON_IsNull(value) || cJSON_IsFalse(value)) {
        cJSON_Delete(value);
        return;
    }
    cJSON *log = json_array_at(row, "changes");
    if (cJSON_GetArraySize(log) == MOST_CHANGES_KEPT)
        cJSON_DeleteItemFromArray(log, 0);
    cJSON *entry = json_add_object(log);
    json_set_date(entry, "time", now);
    json_set_text(entry, "author", author);
    json_set_text(entry, "property", change->string);
    json_set(entry, "before", before ? cJSON_Duplicate(before, true) : cJSON_CreateNull());
    json_set(entry, "after", cJSON_Duplicate(value, true));
    json_set(row, change->string, value);
}

void properties_update(struct view *view, const struct version *version, const char *author,
                       const cJSON *changes)
{
    cJSON *row = properties_of(view, version);
    int64_t now = txn_stamp(view->txn);
    if (!json_member(row, "created")) {
        bool is_new = !version->previous && version_is(version, VERSION_CURATED);
        json_set_date(row, "created", is_new ? now : first_datestamp(view->txn, version));
        json_set_text(row, "created_by", is_new ? author : NULL);
    }
    json_set_date(row, "modified", now);
    json_set_text(row, "modified_by", author);
    for (const cJSON *change = changes ? changes->child : NULL; change; change = change->next) {
        if (!text_equal(change->string, "published")) /* that one is a flag of the version */
            apply(row, change, author, now);
    }
    struct record_key key = key_of(view, version);
    table_put_json(view->txn, TABLE_PROPERTIES, record_key_span(&key), row);
}

bool properties_exist(struct view *view, const struct version *version)
{
    if (version_is(version, VERSION_CURATED) || !version_is_public(version))
        return true;
    struct record_key key =
        view_is_inside(view, version->source) ? key_of(view, version) : (struct record_key){{0}};
    return view_is_inside(view, version->source) &&
           table_get(view->txn, TABLE_PROPERTIES, record_key_span(&key), NULL);
}

cJSON *properties_to_json(struct view *view, const struct version *version)
{
    struct record_key key = key_of(view, version);
    cJSON *row = table_get_json(view->txn, TABLE_PROPERTIES, record_key_span(&key));
    cJSON *json = must_have(cJSON_CreateObject());
    bool is_inside = view_is_inside(view, version->source);
    for (const struct field *field = property_fields; is_inside && field->name; field++) {
        const char *name = field->name + strlen(PROPERTY);
        json_set(json, name,
                 json_member(row, name) ? cJSON_Duplicate(json_member(row, name), true)
                                        : cJSON_CreateNull());
    }
    if (is_inside)
        json_set_bool(json, "resource_changed", json_is_true(row, "resource_changed"));
    if (!json_text(json, "created"))
        json_set_text(json, "created",
                      json_text(row, "created")
                          ? json_text(row, "created")
                          : date_format(first_datestamp(view->txn, version)).text);
    if (span_compare(span_of(json_text(json, "modified")),
                     span_of(date_format(version->datestamp).text)) < 0 &&
        !(json_text(json, "modified") && version_is(version, VERSION_TOUCH)))
        json_set_date(json, "modified", version->datestamp);
    json_set_bool(json, "published", !version_is(version, VERSION_UNPUBLISHED | VERSION_HELD));
    cJSON_Delete(row);
    return json;
}

static void add_tuples(const cJSON *row, struct tuples *tuples)
{
    for (const struct field *field = property_fields; field->name; field++) {
        const cJSON *value = json_member(row, field->name + strlen(PROPERTY));
        const char *text = cJSON_IsNumber(value)
                               ? arena_printf(&tuples->arena, "%d", value->valueint)
                               : cJSON_GetStringValue(value);
        if (text_equal(field->name, PROPERTY "resource_changed"))
            text = cJSON_IsTrue(value) ? "true" : "false";
        if (text)
            tuples_add(tuples, &(struct tuple){
                                   .field = *field, .value = span_of(text), .group = span_of("")});
    }
}

void properties_select(struct view *view, struct scope *scope, const struct criterion *criterion,
                       struct bitset numbers)
{
    struct record record = {0};
    for (struct scan scan = scan_of(view->txn, TABLE_PROPERTIES, span_of(""));
         scope_goes_on(scope) && scan_next(&scan);) {
        struct record_key key = {{0}};
        memcpy(key.bytes, scan.row.key.data, size_min(scan.row.key.length, sizeof key.bytes));
        if (!record_read(view->txn, log_newest_number(view->txn, key), &record) ||
            !view_is_inside(view, record.version.source))
            continue;
        tuples_clear(&record.tuples);
        add_tuples(json_keep(json_parse_object(scan.row.value), &record.tuples.arena),
                   &record.tuples);
        record.loaded = HAS_TUPLES;
        if (criterion_matches(scope, criterion, &record))
            bitset_add(numbers, record.version.number);
    }
    record_free(&record);
}
