#include "search/cql/cql.h"

#include "base/text/utf8.h"

#include <strings.h>

enum token_kind {
    TOKEN_END,
    TOKEN_WORD,
    TOKEN_QUOTED,
    TOKEN_COMPARISON,
    TOKEN_OPEN,
    TOKEN_CLOSE,
    TOKEN_SLASH
};

struct parser {
    struct span rest;
    size_t position; /* of `rest` */
    enum token_kind kind;
    struct cql_word token;
    unsigned depth, booleans;
    struct arena *arena;
    struct diagnostic *diagnostic;
};

bool cql_is(const char *name, const char *wanted)
{
    return strcasecmp(name, wanted) == 0;
}

static void skip(struct parser *parser, size_t length)
{
    for (size_t i = 0; i < length; i++)
        parser->position += (parser->rest.data[i] & 0xC0) != 0x80;
    parser->rest = span_from(parser->rest, length);
}

static size_t quoted_length(struct span text)
{
    size_t length = 1;
    while (length < text.length && text.data[length] != '"')
        length += text.data[length] == '\\' ? 2 : 1;
    return length < text.length ? length + 1 : 0;
}

static size_t measure_token(struct span rest, enum token_kind *kind)
{
    char first = rest.data[0];
    size_t length = 1;
    if (first == '"') {
        *kind = TOKEN_QUOTED;
        return quoted_length(rest);
    }
    if (is_among(first, "=<>")) {
        *kind = TOKEN_COMPARISON;
        return rest.length > 1 && is_among(rest.data[1], first == '<' ? "=>" : "=") ? 2 : 1;
    }
    *kind = first == '('   ? TOKEN_OPEN
            : first == ')' ? TOKEN_CLOSE
            : first == '/' ? TOKEN_SLASH
                           : TOKEN_WORD;
    while (*kind == TOKEN_WORD && length < rest.length && !is_space(rest.data[length]) &&
           !is_among(rest.data[length], "()=<>\"/"))
        length++;
    return length;
}

/* Returns the token that was present. */
static struct cql_word advance(struct parser *parser)
{
    struct cql_word passed = parser->token;
    while (parser->rest.length && is_space(parser->rest.data[0]))
        skip(parser, 1);
    parser->token = (struct cql_word){"", parser->position};
    parser->kind = TOKEN_END;
    if (!parser->rest.length || parser->diagnostic->code)
        return passed;
    size_t length = measure_token(parser->rest, &parser->kind);
    size_t quote = parser->kind == TOKEN_QUOTED;
    if (!length) {
        diagnose(parser->diagnostic, DIAGNOSTIC_QUOTES, parser->position, span_of(""),
                 "this quotation mark is never closed");
        parser->kind = TOKEN_END;
        return passed;
    }
    parser->token.text =
        arena_text(parser->arena, (struct span){parser->rest.data + quote, length - 2 * quote});
    skip(parser, length);
    return passed;
}

static void expected(struct parser *parser, const char *what)
{
    bool is_end = parser->kind == TOKEN_END;
    bool is_parenthesis = parser->kind == TOKEN_CLOSE || parser->kind == TOKEN_OPEN;
    diagnose(parser->diagnostic, is_parenthesis ? DIAGNOSTIC_PARENTHESES : DIAGNOSTIC_SYNTAX,
             parser->token.position, span_of(parser->token.text),
             "expected %s, but found %s%.40s%s", what, is_end ? "the end" : "'", parser->token.text,
             is_end ? "" : "'");
    parser->kind = TOKEN_END;
}

static bool is_at_term(const struct parser *parser)
{
    return parser->kind == TOKEN_WORD || parser->kind == TOKEN_QUOTED;
}

static bool is_at(const struct parser *parser, enum token_kind kind, const char *text)
{
    return parser->kind == kind && cql_is(parser->token.text, text);
}

static bool is_at_boolean(const struct parser *parser)
{
    return is_at(parser, TOKEN_WORD, "and") || is_at(parser, TOKEN_WORD, "or") ||
           is_at(parser, TOKEN_WORD, "not") || is_at(parser, TOKEN_WORD, "prox");
}

static struct cql_word take_term(struct parser *parser, const char *what)
{
    if (!is_at_term(parser))
        expected(parser, what);
    return advance(parser);
}

static const struct cql_modifier *parse_modifiers(struct parser *parser)
{
    const struct cql_modifier *first = NULL;
    for (const struct cql_modifier **link = &first; parser->kind == TOKEN_SLASH;) {
        struct cql_modifier *modifier = arena_zeroed(parser->arena, 1, sizeof *modifier);
        advance(parser);
        modifier->name = take_term(parser, "a modifier");
        if (parser->kind == TOKEN_COMPARISON) {
            modifier->comparison = advance(parser);
            modifier->value = take_term(parser, "the modifier's value");
        }
        *link = modifier;
        link = &modifier->next;
    }
    return first;
}

static const struct cql_prefix *parse_prefixes(struct parser *parser,
                                               const struct cql_prefix *prefixes)
{
    while (is_at(parser, TOKEN_COMPARISON, ">")) {
        advance(parser);
        struct cql_prefix prefix = {
            "", take_term(parser, "a prefix or the URI of a context set").text, prefixes};
        if (is_at(parser, TOKEN_COMPARISON, "=")) {
            advance(parser);
            prefix.name = prefix.uri;
            prefix.uri = take_term(parser, "the URI of a context set").text;
        }
        prefixes = arena_copy(parser->arena, &prefix, sizeof prefix);
    }
    return prefixes;
}

static const struct cql_node *parse_query(struct parser *parser, const struct cql_prefix *prefixes);

static const struct cql_node *parse_parentheses(struct parser *parser,
                                                const struct cql_prefix *prefixes)
{
    struct cql_word opening = advance(parser);
    if (++parser->depth > DEEPEST_QUERY) {
        diagnose(parser->diagnostic, DIAGNOSTIC_PARENTHESES, opening.position, span_of("("),
                 "parentheses are nested deeper than the limit of %d", DEEPEST_QUERY);
        parser->kind = TOKEN_END;
    }
    const struct cql_node *inner = parse_query(parser, parse_prefixes(parser, prefixes));
    parser->depth--;
    if (parser->kind == TOKEN_END)
        diagnose(parser->diagnostic, DIAGNOSTIC_PARENTHESES, opening.position, span_of("("),
                 "this parenthesis is never closed");
    else if (parser->kind != TOKEN_CLOSE)
        expected(parser, "and, or, not, prox or ')'");
    advance(parser);
    return inner;
}

static const struct cql_node *parse_clause(struct parser *parser, const struct cql_prefix *prefixes)
{
    if (parser->kind == TOKEN_OPEN)
        return parse_parentheses(parser, prefixes);
    struct cql_node node = {.term = take_term(parser, "a search term"), .prefixes = prefixes};
    bool is_named =
        is_at_term(parser) && !is_at_boolean(parser) && !is_at(parser, TOKEN_WORD, "sortBy");
    if (is_named || parser->kind == TOKEN_COMPARISON) {
        node.index = node.term;
        node.relation = advance(parser);
        node.modifiers = parse_modifiers(parser);
        if (is_named && !is_at_term(parser) && !node.modifiers)
            diagnose(parser->diagnostic, DIAGNOSTIC_SYNTAX, node.relation.position,
                     span_of(node.relation.text),
                     "join '%.40s' and '%.40s' with and, or or not, or put both in quotation marks",
                     node.index.text, node.relation.text);
        node.term = take_term(parser, "a search term");
    }
    return arena_copy(parser->arena, &node, sizeof node);
}

static const struct cql_node *parse_query(struct parser *parser, const struct cql_prefix *prefixes)
{
    const struct cql_node *left = parse_clause(parser, prefixes);
    while (is_at_boolean(parser)) {
        if (++parser->booleans > MOST_BOOLEANS)
            diagnose(parser->diagnostic, DIAGNOSTIC_TOO_MANY_BOOLEANS, parser->token.position,
                     span_of("500"), "the query is over the limit of %d booleans", MOST_BOOLEANS);
        struct cql_node node = {.relation = advance(parser), .prefixes = prefixes, .left = left};
        node.modifiers = parse_modifiers(parser);
        node.right = parse_clause(parser, prefixes);
        left = arena_copy(parser->arena, &node, sizeof node);
    }
    return left;
}

static void parse_sort_keys(struct parser *parser, const struct cql_prefix *prefixes,
                            struct cql *cql)
{
    cql->unsorted.length -= parser->rest.length + strlen("sortBy");
    advance(parser);
    do {
        if (cql->sort_key_count == MOST_SORT_KEYS) {
            diagnose(parser->diagnostic, DIAGNOSTIC_TOO_MANY_SORT_KEYS, parser->token.position,
                     span_of("8"), "there are over %d sort keys", MOST_SORT_KEYS);
            return;
        }
        struct cql_node *key = &cql->sort_keys[cql->sort_key_count++];
        key->prefixes = prefixes;
        key->index = take_term(parser, "an index to sort by");
        key->modifiers = parse_modifiers(parser);
    } while (is_at_term(parser));
}

bool cql_parse(struct span text, struct arena *arena, struct cql *cql,
               struct diagnostic *diagnostic)
{
    struct parser parser = {.rest = text, .position = 1, .arena = arena, .diagnostic = diagnostic};
    *cql = (struct cql){.unsorted = text};
    if (text.length > LONGEST_QUERY)
        diagnose(diagnostic, DIAGNOSTIC_QUERY_TOO_LONG, 0, span_of("16384"),
                 "the query is over the limit of %d bytes", LONGEST_QUERY);
    else if (!utf8_is_xml_text(text))
        diagnose(diagnostic, DIAGNOSTIC_SYNTAX, 0, span_of(""),
                 "the query must be UTF-8 without control characters");
    advance(&parser);
    const struct cql_prefix *prefixes = parse_prefixes(&parser, NULL);
    cql->root = parse_query(&parser, prefixes);
    if (is_at(&parser, TOKEN_WORD, "sortBy"))
        parse_sort_keys(&parser, prefixes, cql);
    if (parser.kind != TOKEN_END)
        expected(&parser, parser.kind == TOKEN_SLASH ? "quotation marks around a term with '/'"
                                                     : "and, or, not, prox, sortBy or the end");
    return !diagnostic->code;
}

void cql_add_quoted(struct buffer *out, struct span text)
{
    buffer_add_char(out, '"');
    for (size_t i = 0; i < text.length; i++) {
        if (is_among(text.data[i], "\"\\*?^"))
            buffer_add_char(out, '\\');
        buffer_add_char(out, text.data[i]);
    }
    buffer_add_char(out, '"');
}
