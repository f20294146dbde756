/* The "fields" and "groups" of a definition. */
#include "base/text/names.h"
#include "metamodel/definition/compiler.h"

enum { MOST_FIELDS = 4096, MOST_GROUPS = 4096 };

static bool is_field_name(const char *name)
{
    size_t length = strlen(name);
    for (size_t i = 0; i < length; i++) {
        if (!is_letter(name[i]) && !is_digit(name[i]) && !strchr("._-", name[i]))
            return false;
    }
    return is_letter(name[0]) && length <= LONGEST_FIELD_NAME && name[length - 1] != '.';
}

static void check_new_name(struct compiler *compiler, const char *name)
{
    static const char *const reserved[] = {"dc.", "cql.", "rec.", "garner.", "class.", NULL};
    if (!is_field_name(name))
        compiler_fail(compiler, "a field's name is up to %d letters, digits, '.', '_' or '-'",
                      LONGEST_FIELD_NAME);
    if (!strchr(name, '.') && !text_equal(compiler->layer->definition->prefix, "common"))
        compiler_fail(compiler,
                      "this is not one of the fifteen Dublin Core names; give a field of "
                      "your own a prefix, as in \"%s.%s\"",
                      compiler->format->prefix, name);
    for (const char *const *start = reserved; *start; start++) {
        if (strncasecmp(name, *start, strlen(*start)) == 0)
            compiler_fail(compiler, "names that start with '%s' are garner's own; choose another",
                          *start);
    }
}

/* Returns the place in `names` of the member's value, or `usual` if it is missing. */
static unsigned read_choice(struct compiler *compiler, const cJSON *json, const char *key,
                            const char *const *names, unsigned usual)
{
    const char *chosen = compiler_text(compiler, json, key);
    struct buffer choices = {0};
    unsigned number = 0;
    for (; chosen && names[number] && !text_equal(names[number], chosen); number++)
        buffer_printf(&choices, "%s%s", number ? ", " : "", names[number]);
    if (!names[number])
        compiler_fail(compiler, "\"%s\" cannot be '%s'; choose one of: %s", key, chosen,
                      buffer_text(&choices));
    buffer_free(&choices);
    return chosen && names[number] ? number : usual;
}

static void read_traits(struct compiler *compiler, const cJSON *json, struct field *field)
{
    if (json_member(json, "type")) {
        enum field_type before = field->type;
        field->type = read_choice(compiler, json, "type", field_type_names, before);
        if (field->type != before)
            field->is_facet = field->type != FIELD_TEXT && field->type != FIELD_URI;
    }
    field->scheme = read_choice(compiler, json, "normalise", field_scheme_names, field->scheme);
    if (json_member(json, "facet"))
        field->is_facet = compiler_flag(compiler, json, "facet");
    if (json_member(json, "sort"))
        field->is_sort_key = compiler_flag(compiler, json, "sort");
}

/* One query spans all formats, so a name must mean the same in each. */
static struct field settle_traits(struct compiler *compiler, const cJSON *json)
{
    struct library *library = compiler->library;
    char folded[LONGEST_FIELD_NAME + 1];
    size_t length = strnlen(json->string, sizeof folded);
    for (size_t i = 0; i < length; i++)
        folded[i] = to_lower(json->string[i]);
    size_t count = library->field_names.count;
    size_t number = keyset_add(&library->field_names, (struct span){folded, length});
    if (number == count) {
        check_new_name(compiler, json->string);
        library->fields =
            arena_extend(library->arena, library->fields, count, sizeof *library->fields);
        library->fields[number] =
            (struct known_field){{.name = json->string}, compiler->layer->definition->prefix};
        read_traits(compiler, json, &library->fields[number].field);
    }
    const struct known_field *known = &library->fields[number];
    struct field field = known->field;
    field.name = json->string;
    read_traits(compiler, json, &field);
    if (!field_equal(&field, &known->field))
        compiler_fail(
            compiler,
            "the definition '%s' has \"%s\" as a field of type %s, with other settings or "
            "letter case; leave out \"type\", \"normalise\", \"facet\" and \"sort\" here, "
            "or choose another name",
            known->first_named_by, known->field.name, field_type_names[known->field.type]);
    return known->field;
}

static struct format_field *declare_field(struct compiler *compiler, const cJSON *json)
{
    struct format *format = compiler->format;
    struct field field = settle_traits(compiler, json);
    for (size_t i = 0; i < format->field_count; i++) {
        if (format->fields[i]->field.name == field.name)
            return format->fields[i];
    }
    if (format->field_count >= MOST_FIELDS)
        compiler_fail(compiler, "a format has at most %d fields", MOST_FIELDS);
    struct format_field declared = {.field = field, .number = format->field_count};
    format->fields =
        arena_extend(compiler->arena, format->fields, format->field_count, sizeof(void *));
    format->fields[format->field_count] = arena_copy(compiler->arena, &declared, sizeof declared);
    return format->fields[format->field_count++];
}

static void read_part(struct compiler *compiler, const cJSON *part, struct rule *rule)
{
    const cJSON *start = cJSON_GetArrayItem(part, 0);
    const cJSON *length = cJSON_GetArrayItem(part, 1);
    if (!cJSON_IsArray(part) || !cJSON_IsNumber(start) || !cJSON_IsNumber(length) ||
        start->valueint < 0 || length->valueint < 1) {
        compiler_fail(compiler, "\"part\" must be [START, LENGTH], counted from 0");
        return;
    }
    rule->part_start = (size_t)start->valueint;
    rule->part_length = (size_t)length->valueint;
}

static void read_rule_options(struct compiler *compiler, const cJSON *json, struct rule *rule)
{
    compiler_check_keys(
        compiler, json,
        "path, xpath, join, separator, value, after, part, trim, scheme, scheme_path, fallback");
    const cJSON *parts = json_member(json, "join");
    for (const cJSON *part = first_item(parts); part; part = next_item(parts, part)) {
        rule->joined =
            arena_extend(compiler->arena, rule->joined, rule->joined_count, sizeof *rule->joined);
        rule->joined[rule->joined_count++] = compiler_path(compiler, part);
    }
    struct error err;
    rule->xpath = (struct xpath){compiler_text(compiler, json, "xpath"),
                                 json_member(compiler->layer->definition->json, "namespaces")};
    if (rule->xpath.expression && (parts || json_member(json, "value")))
        compiler_fail(compiler, "\"xpath\" goes with neither \"join\" nor \"value\"");
    if (rule->xpath.expression && xpath_check(rule->xpath, &err) != STATUS_OK)
        compiler_fail(compiler, "%s", err.message);
    const char *separator = compiler_text(compiler, json, "separator");
    rule->separator = separator ? separator : " ";
    rule->constant = compiler_text(compiler, json, "value");
    rule->after = compiler_text(compiler, json, "after");
    rule->trimmed = compiler_text(compiler, json, "trim");
    for (const char *c = rule->trimmed; c && *c; c++) {
        if ((signed char)*c < 0)
            compiler_fail(compiler, "\"trim\" takes ASCII characters only");
    }
    rule->scheme = compiler_text(compiler, json, "scheme");
    rule->is_fallback = compiler_flag(compiler, json, "fallback");
    if (json_member(json, "part"))
        read_part(compiler, json_member(json, "part"), rule);
    if (json_member(json, "scheme_path")) {
        struct path path = compiler_path(compiler, json_member(json, "scheme_path"));
        rule->scheme_path = arena_copy(compiler->arena, &path, sizeof path);
    }
}

static void compile_rule(struct compiler *compiler, const cJSON *json,
                         const struct format_field *field, struct state *state)
{
    struct rule rule = {.field = field};
    const cJSON *text = cJSON_IsObject(json) ? json_member(json, "path") : json;
    struct path path = compiler_path(compiler, text);
    if (compiler->status != STATUS_OK)
        return;
    if (cJSON_IsObject(json))
        read_rule_options(compiler, json, &rule);
    if (path.count && path.steps[path.count - 1].kind != STEP_ELEMENT)
        rule.tail = (struct path){&path.steps[path.count - 1], 1};
    state = state_follow(state, path, 0, compiler->arena);
    state->rules = arena_extend(compiler->arena, state->rules, state->rule_count, sizeof(void *));
    state->rules[state->rule_count++] = arena_copy(compiler->arena, &rule, sizeof rule);
}

/* An heir's field takes the place of the inherited one, unless it says "inherit". */
static bool is_replaced(const struct layer *layer, const char *name)
{
    for (const struct layer *heir = layer->heir; heir; heir = heir->heir) {
        const cJSON *own = json_member(json_member(heir->definition->json, "fields"), name);
        if (own && !json_is_true(own, "inherit"))
            return true;
    }
    return false;
}

static void read_vocabulary(struct compiler *compiler, const cJSON *json,
                            struct format_field *field)
{
    const char *name = compiler_text(compiler, json, "vocabulary");
    bool is_closed = compiler_flag(compiler, json, "closed");
    if (name ? !is_plain_name(span_of(name)) : is_closed)
        compiler_fail(compiler, "\"vocabulary\" must be a name of " NAME_RULE);
    if (name) {
        field->vocabulary = name;
        field->is_closed = is_closed;
    }
}

static void compile_field(struct compiler *compiler, const cJSON *json, struct state *state)
{
    if (cJSON_IsNull(json) || is_replaced(compiler->layer, json->string))
        return;
    const cJSON *paths = json;
    if (cJSON_IsObject(json)) {
        compiler_check_keys(
            compiler, json,
            "paths, type, normalise, facet, sort, required, distinct, inherit, vocabulary, closed");
        paths = json_member(json, "paths");
    }
    struct format_field *field = declare_field(compiler, json);
    compiler_flag(compiler, json, "inherit");
    field->is_required |= compiler_flag(compiler, json, "required");
    field->is_distinct |= compiler_flag(compiler, json, "distinct");
    read_vocabulary(compiler, json, field);
    if (paths)
        compiler_enter(compiler, json, paths);
    for (const cJSON *path = first_item(paths); path; path = next_item(paths, path)) {
        size_t place = compiler_enter(compiler, paths, path);
        compile_rule(compiler, path, field, state);
        compiler->place.length = place;
    }
}

static void compile_group(struct compiler *compiler, const cJSON *json, struct state *state)
{
    const cJSON *paths = json_member(json, "paths");
    if (compiler_check_keys(compiler, json, "paths, fields, groups") && !paths)
        compiler_fail(compiler, "\"paths\" is missing; name the element that repeats");
    /* A group is compiled once for each path that leads to it, and keeps its number. */
    uintptr_t address = (uintptr_t)json;
    size_t group =
        keyset_add(&compiler->groups, (struct span){(const char *)&address, sizeof address}) + 1;
    compiler->format->group_count = compiler->groups.count;
    if (group > MOST_GROUPS)
        compiler_fail(compiler, "a format has at most %d groups", MOST_GROUPS);
    for (const cJSON *text = first_item(paths); text; text = next_item(paths, text)) {
        struct path path = compiler_path(compiler, text);
        if (!path.count || path.steps[path.count - 1].kind != STEP_ELEMENT)
            compiler_fail(compiler, "a group's path must lead to the element that repeats");
        if (compiler->status == STATUS_OK)
            compile_members(compiler, json, state_follow(state, path, group, compiler->arena));
    }
}

static void compile_each(struct compiler *compiler, const cJSON *owner, const char *key,
                         struct state *state,
                         void (*compile)(struct compiler *, const cJSON *, struct state *))
{
    const cJSON *members = json_member(owner, key);
    if (!members)
        return;
    size_t outer = compiler_enter(compiler, owner, members);
    if (!cJSON_IsObject(members))
        compiler_fail(compiler, "expected an object, with a key for each name");
    for (const cJSON *member = members->child; member && compiler->status == STATUS_OK;
         member = member->next) {
        size_t place = compiler_enter(compiler, members, member);
        compile(compiler, member, state);
        compiler->place.length = place;
    }
    compiler->place.length = outer;
}

void compile_members(struct compiler *compiler, const cJSON *owner, struct state *state)
{
    compile_each(compiler, owner, "fields", state, compile_field);
    compile_each(compiler, owner, "groups", state, compile_group);
}
