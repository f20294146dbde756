/* From a definition's JSON to a format. Private to metamodel/; docs/formats.md has the language. */
#pragma once

#include "base/keyset.h"
#include "metamodel/format.h"

struct definition {
    const char *file;
    const char *prefix;
    const cJSON *json;
    bool is_replaceable;
    const struct definition *replaced; /* the shipped one of this prefix, or NULL */
};

/* All definitions, and the fields that those compiled so far have named. */
struct library {
    struct definition *definitions;
    size_t definition_count;
    struct keyset field_names;
    const struct xml_files *files; /* while definitions are compiled */
    struct known_field {
        struct field field;
        const char *first_named_by;
    } * fields;
    struct arena *arena;
};

const struct definition *library_find(const struct library *library, const char *prefix);

/* STATUS_INVALID names the file, the place in it and the mistake. */
enum status definition_compile(struct library *library, const struct definition *definition,
                               struct format *format, struct error *err);

/* The rest serves the files that compile the parts of a definition. */

struct compiler {
    struct library *library;
    struct arena *arena;
    struct format *format;
    const struct layer *layer;
    struct keyset groups; /* the address of each one's JSON */
    size_t path_count;
    struct buffer place; /* such as fields.title.paths[1] */
    enum status status;  /* the first mistake sticks */
    struct error *err;
};

/* A definition, as itself or as the one that `heir` extends. */
struct layer {
    const struct definition *definition;
    const struct layer *heir;
};

void compiler_fail(struct compiler *compiler, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds an item to the place, and returns the length to cut the place back to. */
size_t compiler_enter(struct compiler *compiler, const cJSON *parent, const cJSON *item);

/* Fails unless `json` is an object whose keys all stand in `known`, a list such as "a, b". */
bool compiler_check_keys(struct compiler *compiler, const cJSON *json, const char *known);

/* These fail on a member of another type, and give NULL or false for a missing one. */
const char *compiler_text(struct compiler *compiler, const cJSON *object, const char *key);
bool compiler_flag(struct compiler *compiler, const cJSON *object, const char *key);

/* NULL gives the empty path. */
struct path compiler_path(struct compiler *compiler, const cJSON *text);

/* Wherever a list is allowed, one item may stand alone. */
static inline const cJSON *first_item(const cJSON *list)
{
    return list && cJSON_IsArray(list) ? list->child : list;
}

static inline const cJSON *next_item(const cJSON *list, const cJSON *item)
{
    return cJSON_IsArray(list) ? item->next : NULL;
}

/* Compiles the "fields" and "groups" of `owner`, with paths that start at `state`. */
void compile_members(struct compiler *compiler, const cJSON *owner, struct state *state);

/* A top-level member of the definition that is being compiled. */
const cJSON *compiler_own_member(const struct compiler *compiler, const char *key);
struct name_list compiler_element_names(struct compiler *compiler, const cJSON *names,
                                        const char *key);

void compile_ids(struct compiler *compiler, const cJSON *ids);
void compile_table(struct compiler *compiler, const cJSON *json);
void compile_record_keys(struct compiler *compiler);
