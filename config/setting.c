#include "config/setting.h"

#include "base/memory.h"
#include "base/text/names.h"
#include "base/text/utf8.h"

#include <math.h>

bool duration_parse(const char *text, double *seconds)
{
    static const char units[] = "smhdw";
    static const double lengths[] = {1, 60, 3600, 86400, 604800};
    size_t digits = strspn(text, "0123456789.");
    char *end;
    *seconds = strtod(text, &end);
    if (!digits || end != text + digits)
        return false;
    const char *unit = *end ? strchr(units, to_lower(*end)) : units;
    if (!unit || (*end && end[1]))
        return false;
    *seconds *= lengths[unit - units];
    return true;
}

bool address_parse(const char *text, struct span *host, uint16_t *port)
{
    const char *colon = strrchr(text, ':');
    unsigned long long number;
    if (!colon || colon == text || !span_to_number(span_of(colon + 1), UINT16_MAX, &number))
        return false;
    *host = (struct span){text, (size_t)(colon - text)};
    if (text[0] == '[' && colon[-1] == ']')
        *host = (struct span){text + 1, host->length - 2};
    *port = (uint16_t)number;
    return is_made_of(*host, ".-:");
}

static cJSON *typed_value(const struct setting *setting, const char *text)
{
    char *end;
    double number = strtod(text, &end);
    bool is_numeric = setting->kind == SETTING_INTEGER || setting->kind == SETTING_SECONDS;
    if (!*text)
        return cJSON_CreateNull();
    if (is_numeric && !*end && isfinite(number))
        return cJSON_CreateNumber(number);
    if (setting->kind == SETTING_FLAG && (text_equal(text, "true") || text_equal(text, "false")))
        return cJSON_CreateBool(text_equal(text, "true"));
    return json_new_text(span_of(text));
}

void setting_from_text(const struct setting *setting, const char *text, cJSON *object)
{
    cJSON *value = must_have(typed_value(setting, text));
    if (setting->kind == SETTING_TEXTS && *text)
        cJSON_AddItemToArray(json_array_at(object, setting->key), value);
    else
        json_set(object, setting->key, value);
}

struct reading {
    const struct setting *setting;
    const char *place;
    struct arena *arena;
    struct error *err;
};

static enum status refuse(const struct reading *reading, const char *rule)
{
    return error_set(reading->err, STATUS_USAGE, "%s must be %s", reading->place, rule);
}

static enum status read_text(const struct reading *reading, const cJSON *json, const char **text)
{
    if (!cJSON_IsString(json) || !*json->valuestring)
        return refuse(reading, "a text in quotes, and not empty");
    *text = json->valuestring;
    if (!utf8_is_xml_text(span_of(*text)) || strpbrk(*text, "\r\n"))
        return refuse(reading, "one line of text, without control characters");
    const char *rule = reading->setting->objection ? reading->setting->objection(*text) : NULL;
    return rule ? refuse(reading, rule) : STATUS_OK;
}

static enum status read_texts(const struct reading *reading, const cJSON *json, struct texts *texts)
{
    bool is_list = cJSON_IsArray(json);
    enum status status = STATUS_OK;
    for (const cJSON *item = is_list ? json->child : json; item && status == STATUS_OK;
         item = is_list ? item->next : NULL) {
        texts->items = arena_extend(reading->arena, texts->items, texts->count, sizeof(void *));
        status = read_text(reading, item, &texts->items[texts->count++]);
    }
    return status;
}

static enum status read_number(const struct reading *reading, const cJSON *json, void *target)
{
    const struct setting *setting = reading->setting;
    bool is_whole = setting->kind == SETTING_INTEGER;
    double number = json->valuedouble;
    bool is_read = cJSON_IsNumber(json) || (!is_whole && cJSON_IsString(json) &&
                                            duration_parse(json->valuestring, &number));
    if (!is_read || !(number >= setting->least && number <= setting->most) ||
        (is_whole && number != floor(number)))
        return refuse(
            reading,
            arena_printf(
                reading->arena,
                is_whole
                    ? "a whole number from %.15g to %.15g"
                    : "a time from %.15g to %.15g seconds, such as 90, \"30m\", \"6h\" or \"7d\"",
                setting->least, setting->most));
    if (is_whole)
        *(int64_t *)target = (int64_t)number;
    else
        *(double *)target = number;
    return STATUS_OK;
}

static enum status read_map(const struct reading *reading, const cJSON *json,
                            struct config_map *map)
{
    const struct setting *setting = reading->setting;
    if (!cJSON_IsObject(json))
        return refuse(reading, "an object, with a key for each name");
    map->items =
        arena_zeroed(reading->arena, (size_t)cJSON_GetArraySize(json), setting->member_size);
    enum status status = STATUS_OK;
    for (const cJSON *member = json->child; member && status == STATUS_OK; member = member->next) {
        void *item = (char *)map->items + map->count++ * setting->member_size;
        if (!is_plain_name(span_of(member->string)))
            return error_set(reading->err, STATUS_USAGE, "%s: the name '%s' must be " NAME_RULE,
                             reading->place, member->string);
        *(const char **)item = member->string;
        status =
            settings_read(setting->members, member,
                          arena_printf(reading->arena, "%s.%s", reading->place, member->string),
                          item, reading->arena, reading->err);
    }
    return status;
}

static enum status read_value(const struct reading *reading, const cJSON *json, void *target)
{
    const struct setting *setting = reading->setting;
    if (setting->kind == SETTING_OBJECT)
        return settings_read(setting->members, json, reading->place, target, reading->arena,
                             reading->err);
    if (!json)
        return setting->is_required ? refuse(reading, "given") : STATUS_OK;
    switch (setting->kind) {
    case SETTING_TEXT:
        return read_text(reading, json, target);
    case SETTING_TEXTS:
        return read_texts(reading, json, target);
    case SETTING_FLAG:
        *(bool *)target = cJSON_IsTrue(json);
        return cJSON_IsBool(json) ? STATUS_OK : refuse(reading, "true or false");
    case SETTING_MAP:
        return read_map(reading, json, target);
    default:
        return read_number(reading, json, target);
    }
}

static enum status check_key(const struct setting *settings, const char *key, const char *place,
                             struct error *err)
{
    struct nearest_name nearest = {.wanted = span_of(key)};
    for (const struct setting *setting = settings; setting->key; setting++) {
        if (text_equal(setting->key, key))
            return STATUS_OK;
        nearest_consider(&nearest, setting->key);
    }
    struct buffer hint = {0};
    nearest_suggest(&nearest, &hint);
    for (const struct setting *setting = settings; !nearest.count && setting->key; setting++)
        buffer_printf(&hint, "%s%s", setting == settings ? "; the keys here are: " : ", ",
                      setting->key);
    error_set(err, STATUS_USAGE, "unknown key \"%s\"%s%s%s", key, *place ? " in " : "", place,
              buffer_text(&hint));
    buffer_free(&hint);
    return STATUS_USAGE;
}

enum status settings_read(const struct setting *settings, const cJSON *json, const char *place,
                          void *target, struct arena *arena, struct error *err)
{
    if (json && !cJSON_IsObject(json))
        return error_set(err, STATUS_USAGE, "%s must be an object in braces",
                         *place ? place : "the file");
    enum status status = STATUS_OK;
    for (const cJSON *member = json ? json->child : NULL; member && status == STATUS_OK;
         member = member->next)
        status = check_key(settings, member->string, place, err);
    for (const struct setting *setting = settings; setting->key && status == STATUS_OK; setting++) {
        struct reading reading = {
            setting, arena_printf(arena, "%s%s%s", place, *place ? "." : "", setting->key), arena,
            err};
        const cJSON *value = json_member(json, setting->key);
        if (!value || cJSON_IsNull(value))
            value = setting->usual
                        ? json_keep(must_have(typed_value(setting, setting->usual)), arena)
                        : NULL;
        status = read_value(&reading, value, (char *)target + setting->offset);
    }
    return status;
}
