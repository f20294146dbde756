/* cJSON, with errors that give a place and accessors that take missing members. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"

#include <cjson/cJSON.h>

/* Reads a document in any Unicode encoding, for the caller to cJSON_Delete(). A syntax error or a
 * repeated key is STATUS_INVALID, with its place. */
enum status json_parse(struct span bytes, cJSON **json, struct error *err);

/* Reads what garner itself wrote. Anything but an object gives a new, empty one. */
cJSON *json_parse_object(struct span text);

/* Ties a tree's life to the arena, and returns it. */
cJSON *json_keep(cJSON *json, struct arena *arena);

void json_write(struct buffer *out, const cJSON *json); /* on one line */

/* `object` may be NULL. A member that is missing or of another type gives NULL, 0 or false. */
cJSON *json_member(const cJSON *object, const char *key);
const char *json_text(const cJSON *object, const char *key);
int64_t json_integer(const cJSON *object, const char *key);
bool json_is_true(const cJSON *object, const char *key);

/* The member, added as an empty object or array if it is missing. */
cJSON *json_object_at(cJSON *object, const char *key);
cJSON *json_array_at(cJSON *object, const char *key);

/* These replace a member of the same key. json_set() takes ownership of `value`. */
void json_set(cJSON *object, const char *key, cJSON *value);
void json_set_text(cJSON *object, const char *key, const char *text); /* NULL gives null */
void json_set_integer(cJSON *object, const char *key, int64_t number);
void json_set_count(cJSON *object, const char *key, size_t count);
void json_set_bool(cJSON *object, const char *key, bool value);
void json_set_date(cJSON *object, const char *key, int64_t moment); /* 0 gives null */
void json_remove(cJSON *object, const char *key);

/* A string of any bytes: those that are not UTF-8, and NUL, become U+FFFD. */
cJSON *json_new_text(struct span text);
cJSON *json_add_object(cJSON *array);
