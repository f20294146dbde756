#include "metamodel/path.h"

enum { LONGEST_PATH = 2048, DEEPEST_CONDITION = 16 };

struct parser {
    const char *text, *at;
    const cJSON *namespaces;
    struct arena *arena;
    unsigned depth;
    const char *expected, *failed_at;
};

static void fail(struct parser *parser, const char *expected)
{
    if (!parser->expected) {
        parser->expected = expected;
        parser->failed_at = parser->at;
    }
}

static bool take(struct parser *parser, const char *token)
{
    while (is_space(*parser->at))
        parser->at++;
    if (parser->expected || strncmp(parser->at, token, strlen(token)) != 0)
        return false;
    parser->at += strlen(token);
    return true;
}

static void need(struct parser *parser, const char *token, const char *expected)
{
    if (!take(parser, token))
        fail(parser, expected);
}

static bool starts_name(char c)
{
    return is_letter(c) || c == '_' || (unsigned char)c >= 0x80;
}

static const char *read_name(struct parser *parser)
{
    if (take(parser, "*"))
        return NULL;
    const char *start = parser->at;
    if (!starts_name(*start))
        fail(parser, "a name");
    while (starts_name(*parser->at) || is_digit(*parser->at) || *parser->at == '-' ||
           *parser->at == '.')
        parser->at++;
    return arena_text(parser->arena, (struct span){start, (size_t)(parser->at - start)});
}

static void read_name_test(struct parser *parser, struct step *step)
{
    const char *start = parser->at;
    step->name = read_name(parser);
    if (!step->name || *parser->at != ':')
        return;
    const char *uri = json_text(parser->namespaces, step->name);
    step->uri = text_equal(step->name, "xml") ? XML_NAMESPACE : arena_strdup(parser->arena, uri);
    if (!step->uri) {
        parser->at = start;
        fail(parser, "a prefix that \"namespaces\" declares");
        return;
    }
    parser->at++;
    step->name = read_name(parser);
}

static struct span read_literal(struct parser *parser)
{
    const char *end = NULL;
    if (take(parser, "'") || take(parser, "\""))
        end = strchr(parser->at, parser->at[-1]);
    if (!end) {
        fail(parser, "a value in quotes");
        return span_of("");
    }
    struct span literal = {parser->at, (size_t)(end - parser->at)};
    parser->at = end + 1;
    return literal;
}

static const struct condition *keep(struct parser *parser, struct condition condition)
{
    return arena_copy(parser->arena, &condition, sizeof condition);
}

static struct path read_path(struct parser *parser);
static const struct condition *read_alternatives(struct parser *parser);

static const struct condition *read_test(struct parser *parser)
{
    struct condition test = {.kind = IF_EXISTS};
    bool is_negated = take(parser, "not(");
    if (is_negated || take(parser, "(")) {
        const struct condition *inner = read_alternatives(parser);
        need(parser, ")", "')'");
        return is_negated ? keep(parser, (struct condition){IF_NOT, .left = inner}) : inner;
    }
    if (take(parser, "starts-with("))
        test.kind = IF_STARTS_WITH;
    else if (take(parser, "contains("))
        test.kind = IF_CONTAINS;
    test.path = read_path(parser);
    if (test.kind != IF_EXISTS) {
        need(parser, ",", "','");
        test.literal = read_literal(parser);
        need(parser, ")", "')'");
    } else if (take(parser, "=")) {
        test.kind = IF_EQUALS;
        test.literal = read_literal(parser);
    }
    return keep(parser, test);
}

static const struct condition *read_conjunction(struct parser *parser)
{
    const struct condition *all = read_test(parser);
    while (take(parser, "and "))
        all = keep(parser, (struct condition){IF_AND, .left = all, .right = read_test(parser)});
    return all;
}

static const struct condition *read_alternatives(struct parser *parser)
{
    if (++parser->depth > DEEPEST_CONDITION) {
        fail(parser, "conditions nested at most 16 deep");
        return NULL;
    }
    const struct condition *any = read_conjunction(parser);
    while (take(parser, "or "))
        any =
            keep(parser, (struct condition){IF_OR, .left = any, .right = read_conjunction(parser)});
    parser->depth--;
    return any;
}

static void read_conditions(struct parser *parser, struct step *step)
{
    while (take(parser, "[")) {
        const struct condition *before = step->condition;
        if (take(parser, "1")) {
            step->condition = keep(parser, (struct condition){IF_FIRST, .left = before});
        } else {
            const struct condition *added = read_alternatives(parser);
            step->condition =
                before ? keep(parser, (struct condition){IF_AND, .left = before, .right = added})
                       : added;
        }
        need(parser, "]", "']'");
    }
}

static struct step read_step(struct parser *parser, bool is_descendant)
{
    struct step step = {.is_descendant = is_descendant, .spelled.data = parser->at};
    if (take(parser, "text()")) {
        step.kind = STEP_TEXT;
    } else {
        step.kind = take(parser, "@") ? STEP_ATTRIBUTE : STEP_ELEMENT;
        read_name_test(parser, &step);
        if (step.kind == STEP_ELEMENT)
            read_conditions(parser, &step);
    }
    step.spelled.length = (size_t)(parser->at - step.spelled.data);
    return step;
}

static struct path read_path(struct parser *parser)
{
    struct path path = {0};
    bool is_descendant = take(parser, "//");
    for (;;) {
        if (is_descendant || !take(parser, ".")) {
            path.steps = arena_extend(parser->arena, path.steps, path.count, sizeof *path.steps);
            path.steps[path.count] = read_step(parser, is_descendant);
            if (path.steps[path.count++].kind != STEP_ELEMENT)
                return path;
        }
        is_descendant = take(parser, "//");
        if (!is_descendant && !take(parser, "/"))
            return path;
    }
}

enum status path_parse(const char *text, const cJSON *namespaces, struct arena *arena,
                       struct path *path, struct error *err)
{
    if (strlen(text) > LONGEST_PATH)
        return error_set(err, STATUS_INVALID, "the path is over the limit of %d bytes; split it",
                         LONGEST_PATH);
    struct parser parser = {.namespaces = namespaces, .arena = arena};
    parser.text = parser.at = arena_strdup(arena, text);
    *path = read_path(&parser);
    take(&parser, "");
    if (*parser.at)
        fail(&parser, "the end of the path");
    if (!parser.expected)
        return STATUS_OK;
    return error_set(err, STATUS_INVALID, "at character %td of \"%s\": expected %s",
                     parser.failed_at - parser.text + 1, text, parser.expected);
}
