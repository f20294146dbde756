#include "metamodel/definition/compiler.h"

#include "base/text/names.h"

enum { LONGEST_PREFIX = 64, MOST_PATHS = 10000 };

const struct definition *library_find(const struct library *library, const char *prefix)
{
    for (size_t i = 0; i < library->definition_count; i++) {
        if (text_equal(library->definitions[i].prefix, prefix))
            return &library->definitions[i];
    }
    return NULL;
}

void compiler_fail(struct compiler *compiler, const char *format, ...)
{
    if (compiler->status != STATUS_OK)
        return;
    va_list arguments;
    va_start(arguments, format);
    error_set_list(compiler->err, STATUS_INVALID, format, arguments);
    va_end(arguments);
    compiler->status = error_set(compiler->err, STATUS_INVALID, "%s: %s%s%s",
                                 compiler->layer->definition->file, buffer_text(&compiler->place),
                                 compiler->place.length ? ": " : "", compiler->err->message);
}

size_t compiler_enter(struct compiler *compiler, const cJSON *parent, const cJSON *item)
{
    size_t length = compiler->place.length;
    if (compiler->status != STATUS_OK)
        return length;
    if (parent != item && cJSON_IsArray(parent)) {
        size_t index = 0;
        for (const cJSON *other = parent->child; other != item; other = other->next)
            index++;
        buffer_printf(&compiler->place, "[%zu]", index);
    } else if (parent != item) {
        buffer_printf(&compiler->place, "%s%s", length ? "." : "", item->string);
    }
    return length;
}

bool compiler_check_keys(struct compiler *compiler, const cJSON *json, const char *known)
{
    if (!cJSON_IsObject(json)) {
        compiler_fail(compiler, "expected an object, with keys from: %s", known);
        return false;
    }
    for (const cJSON *member = json->child; member; member = member->next) {
        struct span rest = span_of(known);
        bool is_known = false;
        for (struct span key; !is_known && span_split(&rest, ',', &key);)
            is_known = span_is(span_trim(key), member->string);
        if (!is_known)
            compiler_fail(compiler, "unknown key \"%s\"; the keys here are: %s", member->string,
                          known);
    }
    return compiler->status == STATUS_OK;
}

const char *compiler_text(struct compiler *compiler, const cJSON *object, const char *key)
{
    if (json_member(object, key) && !json_text(object, key))
        compiler_fail(compiler, "\"%s\" must be text in quotes", key);
    return json_text(object, key);
}

bool compiler_flag(struct compiler *compiler, const cJSON *object, const char *key)
{
    if (json_member(object, key) && !cJSON_IsBool(json_member(object, key)))
        compiler_fail(compiler, "\"%s\" must be true or false", key);
    return json_is_true(object, key);
}

struct path compiler_path(struct compiler *compiler, const cJSON *text)
{
    struct path path = {0};
    struct error err;
    const cJSON *namespaces = json_member(compiler->layer->definition->json, "namespaces");
    if (++compiler->path_count > MOST_PATHS)
        compiler_fail(compiler, "a format has at most 10,000 paths, and those of a group count "
                                "once for each path that leads to it");
    if (!text || compiler->status != STATUS_OK)
        return path;
    if (!cJSON_IsString(text))
        compiler_fail(compiler, "expected a path in quotes");
    else if (path_parse(text->valuestring, namespaces, compiler->arena, &path, &err) != STATUS_OK)
        compiler_fail(compiler, "%s", err.message);
    return compiler->status == STATUS_OK ? path : (struct path){0};
}

static void compile_layer(struct compiler *compiler, const struct layer *layer,
                          struct state *state);

static void compile_inherited(struct compiler *compiler, const char *prefix, struct state *state)
{
    const struct layer *layer = compiler->layer;
    const struct definition *shipped = layer->definition->replaced;
    struct layer parent = {shipped && text_equal(shipped->prefix, prefix)
                               ? shipped
                               : library_find(compiler->library, prefix),
                           layer};
    if (!parent.definition) {
        compiler_fail(compiler,
                      "\"extends\" names '%s', which no definition has as its prefix; "
                      "see `garner format list`",
                      prefix);
        return;
    }
    for (const struct layer *heir = layer; heir; heir = heir->heir) {
        if (heir->definition == parent.definition)
            compiler_fail(compiler, "\"extends\" leads in a circle, back to '%s'", prefix);
    }
    const cJSON *places = json_member(layer->definition->json, "within");
    if (!places && compiler->status == STATUS_OK)
        compile_layer(compiler, &parent, state);
    for (const cJSON *place = first_item(places); place; place = next_item(places, place)) {
        struct path path = compiler_path(compiler, place);
        if (path.count && path.steps[path.count - 1].kind != STEP_ELEMENT)
            compiler_fail(compiler, "\"within\" must lead to an element");
        if (compiler->status == STATUS_OK)
            compile_layer(compiler, &parent, state_follow(state, path, 0, compiler->arena));
    }
}

static void add_to_fingerprint(struct format *format, const cJSON *json)
{
    struct buffer text = {0};
    if (json)
        json_write(&text, json);
    format->fingerprint = fingerprint_mix(format->fingerprint, buffer_span(&text));
    buffer_free(&text);
}

/* Another definition may have settled them, so this one's text does not tell. */
static void add_traits_to_fingerprint(struct format *format)
{
    for (size_t i = 0; i < format->field_count; i++) {
        const struct field *field = &format->fields[i]->field;
        uint8_t traits[] = {(uint8_t)field->type, (uint8_t)field->scheme, field->is_facet,
                            field->is_sort_key};
        format->fingerprint =
            fingerprint_mix(format->fingerprint, (struct span){(char *)traits, sizeof traits});
        format->has_conditions |= format->fields[i]->is_required || format->fields[i]->vocabulary;
    }
}

static void compile_layer(struct compiler *compiler, const struct layer *layer, struct state *state)
{
    static const char *const shaping_keys[] = {"namespaces", "within", "fields", "groups",
                                               "root",       "xsd",    "links",  NULL};
    const struct layer *outer = compiler->layer;
    const cJSON *json = layer->definition->json;
    compiler->layer = layer;
    compiler_check_keys(compiler, json,
                        "prefix, title, namespace, root, schema, extends, within, namespaces, "
                        "fields, groups, id, split, xsd, crosswalks, table, links, documents");
    const char *extended = compiler_text(compiler, json, "extends");
    if (extended)
        compile_inherited(compiler, extended, state);
    else if (json_member(json, "within"))
        compiler_fail(compiler, "\"within\" needs \"extends\", to name what lies there");
    if (json_member(json, "within")) /* the inherited paths start elsewhere */
        compiler->format->id_count = 0;
    if (json_member(json, "id"))
        compile_ids(compiler, json_member(json, "id"));
    compile_members(compiler, json, state);
    for (const char *const *key = shaping_keys; *key; key++)
        add_to_fingerprint(compiler->format, json_member(json, *key));
    compiler->layer = outer;
}

static const char *own_text(struct compiler *compiler, const char *key)
{
    compiler_text(compiler, compiler->layer->definition->json, key);
    return cJSON_GetStringValue(compiler_own_member(compiler, key));
}

static void compile_identity(struct compiler *compiler)
{
    struct format *format = compiler->format;
    size_t length = strlen(format->prefix);
    if (!length || length > LONGEST_PREFIX ||
        !(is_letter(*format->prefix) || is_digit(*format->prefix)) ||
        strspn(format->prefix,
               "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.") != length)
        compiler_fail(compiler,
                      "\"prefix\" must be given, as up to %d letters, digits, '_', '-' or '.'",
                      LONGEST_PREFIX);
    const char *title = own_text(compiler, "title");
    const char *namespace_uri = own_text(compiler, "namespace");
    const char *schema = own_text(compiler, "schema");
    format->title = title ? title : format->prefix;
    format->namespace_uri = namespace_uri ? namespace_uri : "";
    format->schema = schema ? schema : format->namespace_uri;
    if (*format->schema && !is_uri(span_of(format->schema)))
        compiler_fail(compiler, "\"schema\" and \"namespace\" must be URIs");
    const cJSON *roots = compiler_own_member(compiler, "root");
    format->roots = compiler_element_names(compiler, roots, "root");
    if (namespace_uri && !roots)
        compiler_fail(compiler, "\"root\" is missing; name the element that a record starts with");
}

enum status definition_compile(struct library *library, const struct definition *definition,
                               struct format *format, struct error *err)
{
    struct layer layer = {definition, NULL};
    struct compiler compiler = {library, library->arena, format, &layer, .err = err};
    *format = (struct format){.prefix = definition->prefix, .file = definition->file};
    compile_identity(&compiler);
    compile_layer(&compiler, &layer, &format->start);
    add_traits_to_fingerprint(format);
    compile_record_keys(&compiler);
    format->has_conditions |= format->validator != NULL;
    keyset_free(&compiler.groups);
    buffer_free(&compiler.place);
    return compiler.status;
}
