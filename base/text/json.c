#include "base/text/json.h"

#include "base/keyset.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/encoding.h"
#include "base/text/utf8.h"

#include <pthread.h>

/* cJSON keeps the place of the last error in a global, which every parse writes. */
static cJSON *parse_locked(const char *text, size_t length, const char **end, bool whole)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    cJSON *json = cJSON_ParseWithLengthOpts(text, length, end, whole);
    pthread_mutex_unlock(&lock);
    return json;
}

/* Adds the way to the first repeated key to `place`, as in groups.a[1].b. */
static bool find_repeated_key(const cJSON *json, struct buffer *place)
{
    struct keyset keys = {0};
    bool found = false;
    size_t outer = place->length, index = 0;
    for (const cJSON *item = json->child; item && !found; item = item->next, index++) {
        place->length = outer;
        if (cJSON_IsObject(json)) {
            buffer_printf(place, "%s%s", outer ? "." : "", item->string);
            found = !keyset_add_new(&keys, span_of(item->string));
        } else if (item->child) {
            buffer_printf(place, "[%zu]", index);
        }
        found = found || find_repeated_key(item, place);
    }
    keyset_free(&keys);
    return found;
}

static size_t depth_at(const char *text, const char *place)
{
    size_t depth = 0;
    bool is_quoted = false;
    for (const char *at = text; at < place; at += is_quoted && *at == '\\' ? 2 : 1) {
        is_quoted ^= *at == '"';
        depth += !is_quoted && is_among(*at, "[{");
        depth -= !is_quoted && is_among(*at, "]}") && depth;
    }
    return depth;
}

static enum status fail_at(const char *text, const char *place, const char *cause,
                           struct error *err)
{
    size_t line = 1, column = 1;
    for (const char *at = text; at < place; at++) {
        line += *at == '\n';
        column = *at == '\n' ? 1 : column + ((*at & 0xC0) != 0x80);
    }
    return error_set(err, STATUS_INVALID, "line %zu, column %zu: %s", line, column, cause);
}

/* cJSON reads a \u without four hex digits as NUL, and at a NUL its strings silently end. */
static const char *find_nul_escape(const char *text)
{
    for (const char *at = text; (at = strchr(at, '\\')) && at[1]; at += 2) {
        if (at[1] == 'u' &&
            (strspn(at + 2, "0123456789abcdefABCDEF") < 4 || strncmp(at + 2, "0000", 4) == 0))
            return at;
    }
    return NULL;
}

enum status json_parse(struct span bytes, cJSON **json, struct error *err)
{
    struct buffer text = {0}, place = {0};
    *json = NULL;
    enum status status = encoding_read_unicode(bytes, &text, err);
    if (status == STATUS_OK) {
        const char *end = buffer_text(&text);
        *json = parse_locked(text.data, text.length + 1, &end, true);
        const char *escape = *json ? find_nul_escape(text.data) : NULL;
        if (!span_trim(buffer_span(&text)).length)
            status = error_set(err, STATUS_INVALID, "it is empty; write a JSON object, such as {}");
        else if (!*json && depth_at(text.data, end) >= CJSON_NESTING_LIMIT)
            status =
                fail_at(text.data, end, "brackets are nested deeper than the limit of 1000", err);
        else if (!*json)
            status = fail_at(text.data, end,
                             "not valid JSON; look there for a missing or extra comma, quote or "
                             "bracket, or a comment",
                             err);
        else if (strlen(text.data) < text.length)
            status = fail_at(text.data, text.data + strlen(text.data), "remove this NUL byte", err);
        else if (escape)
            status = fail_at(
                text.data, escape,
                "\\u needs four hex digits, other than 0000; write a backslash as \\\\", err);
        else if (find_repeated_key(*json, &place))
            status = error_set(err, STATUS_INVALID, "the key '%s' stands twice; keep one",
                               buffer_text(&place));
    }
    if (status != STATUS_OK) {
        cJSON_Delete(*json);
        *json = NULL;
    }
    buffer_free(&text);
    buffer_free(&place);
    return status;
}

cJSON *json_parse_object(struct span text)
{
    cJSON *json = text.length ? parse_locked(text.data, text.length, NULL, false) : NULL;
    if (cJSON_IsObject(json))
        return json;
    cJSON_Delete(json);
    return must_have(cJSON_CreateObject());
}

static void release(void *json)
{
    cJSON_Delete(json);
}

cJSON *json_keep(cJSON *json, struct arena *arena)
{
    arena_adopt(arena, json, release);
    return json;
}

void json_write(struct buffer *out, const cJSON *json)
{
    char *text = must_have(cJSON_PrintBuffered(json, 4096, false));
    buffer_add(out, text);
    free(text);
}

cJSON *json_member(const cJSON *object, const char *key)
{
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

const char *json_text(const cJSON *object, const char *key)
{
    return cJSON_GetStringValue(json_member(object, key));
}

int64_t json_integer(const cJSON *object, const char *key)
{
    const cJSON *member = json_member(object, key);
    bool fits = cJSON_IsNumber(member) && member->valuedouble > -9e18 && member->valuedouble < 9e18;
    return fits ? (int64_t)member->valuedouble : 0;
}

bool json_is_true(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(json_member(object, key));
}

cJSON *json_object_at(cJSON *object, const char *key)
{
    if (!cJSON_IsObject(json_member(object, key)))
        json_set(object, key, cJSON_CreateObject());
    return json_member(object, key);
}

cJSON *json_array_at(cJSON *object, const char *key)
{
    if (!cJSON_IsArray(json_member(object, key)))
        json_set(object, key, cJSON_CreateArray());
    return json_member(object, key);
}

void json_set(cJSON *object, const char *key, cJSON *value)
{
    bool done = json_member(object, key)
                    ? cJSON_ReplaceItemInObjectCaseSensitive(object, key, must_have(value))
                    : cJSON_AddItemToObject(object, key, must_have(value));
    if (!done)
        out_of_memory();
}

void json_set_text(cJSON *object, const char *key, const char *text)
{
    json_set(object, key, text ? json_new_text(span_of(text)) : cJSON_CreateNull());
}

void json_set_integer(cJSON *object, const char *key, int64_t number)
{
    json_set(object, key, cJSON_CreateNumber((double)number));
}

void json_set_count(cJSON *object, const char *key, size_t count)
{
    json_set_integer(object, key, (int64_t)count);
}

void json_set_bool(cJSON *object, const char *key, bool value)
{
    json_set(object, key, cJSON_CreateBool(value));
}

void json_set_date(cJSON *object, const char *key, int64_t moment)
{
    json_set_text(object, key, moment ? date_format(moment).text : NULL);
}

void json_remove(cJSON *object, const char *key)
{
    cJSON_DeleteItemFromObjectCaseSensitive(object, key);
}

cJSON *json_new_text(struct span text)
{
    struct buffer valid = {0};
    buffer_reserve(&valid, text.length);
    while (text.length) {
        size_t length = 0;
        while (length < text.length && (signed char)text.data[length] > 0)
            length++;
        uint32_t character = 1;
        if (!length)
            length = utf8_decode(text, &character);
        if (length && character)
            buffer_add_bytes(&valid, text.data, length);
        else
            buffer_add_character(&valid, 0xFFFD);
        text = span_from(text, size_max(length, 1));
    }
    cJSON *json = must_have(cJSON_CreateNull());
    json->type = cJSON_String;
    json->valuestring = buffer_take(&valid);
    return json;
}

cJSON *json_add_object(cJSON *array)
{
    cJSON *object = must_have(cJSON_CreateObject());
    cJSON_AddItemToArray(array, object);
    return object;
}
