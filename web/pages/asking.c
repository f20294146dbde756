#include "web/pages/asking.h"

#include "base/memory.h"
#include "base/text/escape.h"
#include "metamodel/text/fold.h"

#include <strings.h>

/* Words that merely fail as CQL are words; a relation shows that CQL was meant. */
static bool is_meant_as_cql(struct web_page *page, const char *text)
{
    struct scope scope = view_scope(&page->view);
    struct query query;
    if (strpbrk(text, "=<>"))
        return true;
    return strchr(text, ' ') && text[strlen(text) - 1] != '?' &&
           query_parse(&scope, span_of(text), &query);
}

static bool has_a_word(struct span text)
{
    struct buffer words = {0};
    fold_words(&words, text);
    bool has_one = words.length > 0;
    buffer_free(&words);
    return has_one;
}

/* All of the words and "quoted phrases". A '*' still masks. */
static void add_plain_words(struct buffer *cql, struct span text)
{
    size_t start = cql->length;
    bool is_quoted = false;
    for (struct span rest = text, stretch; span_split(&rest, '"', &stretch);
         is_quoted = !is_quoted) {
        if (!has_a_word(stretch))
            continue;
        buffer_printf(cql, "%scql.serverChoice %s \"", cql->length > start ? " and " : "",
                      is_quoted ? "adj" : "all");
        for (size_t i = 0; i < stretch.length; i++)
            buffer_add_char(cql, (char)(is_among(stretch.data[i], "\\?^") ? ' ' : stretch.data[i]));
        buffer_add_char(cql, '"');
    }
    if (cql->length == start && text.length && !span_is(text, "*"))
        cql_add_quoted(cql, text);
    else if (cql->length == start)
        buffer_add(cql, "cql.allRecords = 1");
}

/* Booleans go from left to right, so a filter can follow any query; but it goes before sortBy. */
static const char *add_own_query(struct web_page *page, struct buffer *cql)
{
    struct arena *arena = &page->exchange->arena;
    const char *text = arena_text(arena, span_trim(span_of(page_argument(page, "q"))));
    if (!is_meant_as_cql(page, text)) {
        add_plain_words(cql, span_of(text));
        return "";
    }
    struct cql parsed;
    struct diagnostic diagnostic = {0};
    const char *order = NULL;
    if (cql_parse(span_of(text), arena, &parsed, &diagnostic) && parsed.sort_key_count) {
        for (const char *at = text; (at = strcasestr(at, "sortBy")); at++)
            order = at;
    }
    buffer_add_bytes(cql, text, order ? (size_t)(order - text) : strlen(text));
    return diagnostic.code ? NULL : order ? order : "";
}

struct span asking_to_cql(struct web_page *page)
{
    const struct arguments *arguments = &page->exchange->arguments;
    struct arena *arena = &page->exchange->arena;
    struct buffer cql = {0};
    const char *order = add_own_query(page, &cql);
    for (size_t i = 0; order && i < arguments->count; i++) {
        struct span value = arguments->items[i].value;
        struct span name;
        struct scope scope = view_scope(&page->view);
        if (!span_is(arguments->items[i].name, "f") || !span_split(&value, ':', &name) ||
            !value.length)
            continue;
        struct index index =
            index_named(&scope, (struct cql_word){arena_text(arena, name), 0}, NULL);
        buffer_add(&cql, " and ");
        facet_add_clause(&cql, &index, value);
    }
    if (order && *order)
        buffer_printf(&cql, " %s", order);
    struct span kept = arena_span(arena, buffer_span(&cql));
    buffer_free(&cql);
    return kept;
}

const char *asking_without(struct web_page *page, const char *name, const char *value)
{
    const struct arguments *arguments = &page->exchange->arguments;
    struct buffer query = {0};
    for (size_t i = 0; i < arguments->count; i++) {
        const struct argument *argument = &arguments->items[i];
        bool is_own = span_is(argument->name, "q") || span_is(argument->name, "f") ||
                      span_is(argument->name, "sort") || span_is(argument->name, "remote");
        if (!is_own || !argument->value.length ||
            (name && span_is(argument->name, name) && (!value || span_is(argument->value, value))))
            continue;
        buffer_printf(&query, "%s%s=", query.length ? "&" : "", argument->name.data);
        escape_url(&query, argument->value);
    }
    const char *kept = arena_text(&page->exchange->arena, buffer_span(&query));
    buffer_free(&query);
    return kept;
}

const char *field_label(const char *name, struct arena *arena)
{
    static const char *const labels[][2] = {{"garner.source", "Source"},
                                            {"garner.set", "Set"},
                                            {"garner.prefix", "Metadata format"},
                                            {"source", "Derived from"}};
    for (size_t i = 0; i < COUNT_OF(labels); i++) {
        if (text_equal(name, labels[i][0]))
            return labels[i][1];
    }
    bool is_scheme = span_starts_with(span_of(name), span_of(CLASS_FIELD "."));
    const char *own = strchr(name, '.') ? strchr(name, '.') + 1 : name;
    struct buffer label = {0};
    for (const char *c = own; *c; c++) {
        bool is_capital = *c != to_lower(*c);
        bool starts_word = is_capital && c > own && c[-1] == to_lower(c[-1]);
        if (starts_word)
            buffer_add_char(&label, ' ');
        if ((c == own || is_scheme) && is_letter(*c))
            buffer_add_char(&label, (char)(to_lower(*c) - 'a' + 'A'));
        else
            buffer_add_char(&label,
                            (char)(*c == '_'                                       ? ' '
                                   : starts_word && c[1] && c[1] == to_lower(c[1]) ? to_lower(*c)
                                                                                   : *c));
    }
    const char *kept = arena_text(arena, buffer_span(&label));
    buffer_free(&label);
    return kept;
}
