/* The keys of a definition that concern a record as a whole: its id, its schema, its crosswalks
 * and, for curated documents, its types and links. */
#include "base/text/names.h"
#include "metamodel/definition/compiler.h"

/* A definition that extends the shipped one of its own prefix takes over all that it leaves out. */
const cJSON *compiler_own_member(const struct compiler *compiler, const char *key)
{
    const struct definition *definition = compiler->layer->definition;
    const cJSON *member = json_member(definition->json, key);
    bool extends_itself =
        definition->replaced &&
        span_is(span_of(json_text(definition->json, "extends")), definition->prefix);
    return !member && extends_itself ? json_member(definition->replaced->json, key) : member;
}

struct name_list compiler_element_names(struct compiler *compiler, const cJSON *names,
                                        const char *key)
{
    struct name_list list = {0};
    for (const cJSON *name = first_item(names); name; name = next_item(names, name)) {
        if (!cJSON_IsString(name) || !name->valuestring[0] || strpbrk(name->valuestring, ":/ ")) {
            compiler_fail(compiler,
                          "\"%s\" must be an element's name without a prefix, or a list of such",
                          key);
            break;
        }
        list.items = arena_extend(compiler->arena, list.items, list.count, sizeof(void *));
        list.items[list.count++] = name->valuestring;
    }
    return list;
}

void compile_ids(struct compiler *compiler, const cJSON *ids)
{
    struct format *format = compiler->format;
    format->ids = NULL;
    format->id_count = 0;
    size_t outer = compiler_enter(compiler, compiler->layer->definition->json, ids);
    for (const cJSON *choice = first_item(ids); choice; choice = next_item(ids, choice)) {
        format->ids =
            arena_extend(compiler->arena, format->ids, format->id_count, sizeof *format->ids);
        struct id_rule *rule = &format->ids[format->id_count++];
        for (const cJSON *part = first_item(choice); part; part = next_item(choice, part)) {
            rule->parts =
                arena_extend(compiler->arena, rule->parts, rule->part_count, sizeof *rule->parts);
            rule->parts[rule->part_count++] = compiler_path(compiler, part);
        }
    }
    compiler->place.length = outer;
}

static void compile_split(struct compiler *compiler, const cJSON *split)
{
    struct format *format = compiler->format;
    format->splits = compiler_element_names(compiler, split, "split");
    for (size_t i = 0; i < format->splits.count; i++) {
        if (!name_list_has(format->roots, format->splits.items[i]))
            compiler_fail(compiler, "'%s' must also be named in \"root\"", format->splits.items[i]);
    }
}

/* A schema's text decides which records are flagged, so it belongs in the fingerprint. */
static bool find_schema_file(void *context, const char *name, struct span *content)
{
    struct compiler *compiler = context;
    const struct xml_files *files = compiler->library->files;
    if (!files->find(files->context, name, content))
        return false;
    compiler->format->fingerprint = fingerprint_mix(compiler->format->fingerprint, *content);
    return true;
}

static void compile_xsd(struct compiler *compiler, const cJSON *name)
{
    struct xml_files files = {find_schema_file, compiler};
    struct error err;
    if (!cJSON_IsString(name))
        compiler_fail(compiler, "expected the name of a file, in quotes");
    else if (validator_new(&files, name->valuestring, compiler->arena, &compiler->format->validator,
                           &err) != STATUS_OK)
        compiler_fail(compiler, "%s", err.message);
}

static void compile_crosswalk(struct compiler *compiler, const cJSON *json)
{
    struct format *format = compiler->format;
    struct crosswalk crosswalk = {.prefix = json->string};
    struct error err;
    if (text_equal(json->string, format->prefix))
        compiler_fail(compiler, "a crosswalk must lead to another format");
    else if (!cJSON_IsString(json))
        compiler_fail(compiler, "expected the name of an XSLT file, in quotes");
    else if (stylesheet_new(compiler->library->files, json->valuestring, compiler->arena,
                            &crosswalk.stylesheet, &err) != STATUS_OK)
        compiler_fail(compiler, "%s", err.message);
    if (compiler->status != STATUS_OK)
        return;
    format->crosswalks = arena_extend(compiler->arena, format->crosswalks, format->crosswalk_count,
                                      sizeof crosswalk);
    format->crosswalks[format->crosswalk_count++] = crosswalk;
    format->crosswalk_hash +=
        fingerprint_mix(stylesheet_hash(crosswalk.stylesheet), span_of(crosswalk.prefix));
}

static const char *element_name(struct compiler *compiler, const cJSON *json, const char *key,
                                const char *usual)
{
    struct name_list names = compiler_element_names(compiler, json_member(json, key), key);
    return names.count ? names.items[0] : usual;
}

static void compile_link(struct compiler *compiler, const cJSON *json)
{
    struct format *format = compiler->format;
    if (!compiler_check_keys(compiler, json, "attribute, to, cascade, annotation"))
        return;
    if (!is_letter(*json->string) || !is_made_of(span_of(json->string), "_-") ||
        strlen(json->string) > LONGEST_NAME)
        compiler_fail(compiler,
                      "a link is named after its element, in up to 64 letters and digits");
    format->links =
        arena_extend(compiler->arena, format->links, format->link_count, sizeof *format->links);
    format->links[format->link_count++] = (struct link_type){
        .name = json->string,
        .attribute = element_name(compiler, json, "attribute", "ref"),
        .targets = compiler_element_names(compiler, json_member(json, "to"), "to"),
        .cascades = compiler_flag(compiler, json, "cascade"),
        .is_annotation = compiler_flag(compiler, json, "annotation"),
    };
}

static void check_element_path(struct compiler *compiler, const char *path)
{
    bool is_fit = *path && path[strlen(path) - 1] != '/';
    for (struct span rest = span_of(path), step; is_fit && span_split(&rest, '/', &step);)
        is_fit = step.length && is_letter(*step.data) && is_made_of(step, "_-.");
    if (!is_fit)
        compiler_fail(compiler, "in a form, '%s' must be names of elements with '/' between them",
                      path);
}

static void check_input(struct compiler *compiler, const cJSON *input)
{
    const cJSON *choices = json_member(input, "choices");
    bool is_fit =
        json_text(input, "label") && (!choices || (cJSON_IsArray(choices) && choices->child));
    for (const cJSON *choice = choices ? choices->child : NULL; choice; choice = choice->next)
        is_fit = is_fit && cJSON_IsString(choice);
    check_element_path(compiler, input->string);
    if (compiler_check_keys(compiler, input, "label, choices") && !is_fit)
        compiler_fail(
            compiler,
            "the input '%s' needs a \"label\", and its \"choices\" must be a list of texts",
            input->string);
}

static void check_form(struct compiler *compiler, const cJSON *form)
{
    const cJSON *inputs = json_member(form, "inputs");
    bool is_annotation = false;
    for (size_t i = 0; i < compiler->format->link_count; i++) {
        const struct link_type *link = &compiler->format->links[i];
        is_annotation |= link->is_annotation && name_list_has(link->targets, form->string);
    }
    if (!compiler_check_keys(compiler, form, "label, author, date, inputs"))
        return;
    if (!is_annotation || !json_text(form, "label") || !cJSON_IsObject(inputs) || !inputs->child) {
        compiler_fail(
            compiler,
            "the form '%s' needs a \"label\", \"inputs\", and an annotation link to its root",
            form->string);
        return;
    }
    if (compiler_text(compiler, form, "author"))
        check_element_path(compiler, json_text(form, "author"));
    if (compiler_text(compiler, form, "date"))
        check_element_path(compiler, json_text(form, "date"));
    for (const cJSON *input = inputs->child; input; input = input->next)
        check_input(compiler, input);
}

static void compile_forms(struct compiler *compiler, const cJSON *forms)
{
    compiler->format->documents.forms = forms;
    if (forms && !cJSON_IsObject(forms))
        compiler_fail(compiler, "\"forms\" must be an object of root and form");
    for (const cJSON *form = forms ? forms->child : NULL; form && compiler->status == STATUS_OK;
         form = form->next)
        check_form(compiler, form);
}

static void compile_documents(struct compiler *compiler, const cJSON *json)
{
    struct documents *documents = &compiler->format->documents;
    if (!compiler_check_keys(compiler, json, "types, id_attribute, wrapper, blocks, forms"))
        return;
    compile_forms(compiler, json_member(json, "forms"));
    documents->types = json_member(json, "types");
    documents->id_attribute = element_name(compiler, json, "id_attribute", NULL);
    documents->wrapper = element_name(compiler, json, "wrapper", NULL);
    documents->blocking_field = compiler_text(compiler, json, "blocks");
    if (documents->types && !cJSON_IsObject(documents->types))
        compiler_fail(compiler, "\"types\" must be an object of root and letters");
    for (const cJSON *type = documents->types ? documents->types->child : NULL;
         type && compiler->status == STATUS_OK; type = type->next) {
        const char *letters = cJSON_IsString(type) ? type->valuestring : "";
        if (!*letters || strlen(letters) > 8 ||
            letters[strspn(letters, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")] ||
            !name_list_has(compiler->format->roots, type->string))
            compiler_fail(
                compiler,
                "each of \"types\" must be a root, with up to 8 capital letters for its ids");
    }
}

static void compile_key(struct compiler *compiler, const char *key, bool is_map,
                        void (*compile)(struct compiler *, const cJSON *))
{
    const cJSON *json = compiler_own_member(compiler, key);
    if (!json || compiler->status != STATUS_OK)
        return;
    buffer_add(&compiler->place, key);
    if (!is_map)
        compile(compiler, json);
    else if (!cJSON_IsObject(json))
        compiler_fail(compiler, "expected an object, with a key for each name");
    for (const cJSON *member = is_map ? json->child : NULL; member && compiler->status == STATUS_OK;
         member = member->next) {
        size_t place = compiler_enter(compiler, json, member);
        compile(compiler, member);
        compiler->place.length = place;
    }
    compiler->place.length = 0;
}

void compile_record_keys(struct compiler *compiler)
{
    compiler->format->splits = compiler->format->roots;
    compile_key(compiler, "split", false, compile_split);
    compile_key(compiler, "xsd", false, compile_xsd);
    compile_key(compiler, "crosswalks", true, compile_crosswalk);
    compile_key(compiler, "links", true, compile_link);
    compile_key(compiler, "documents", false, compile_documents);
    compile_key(compiler, "table", false, compile_table);
}
