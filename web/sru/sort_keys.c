/* The parameter sortKeys: PATH,SCHEMA,ASCENDING,CASE_SENSITIVE,MISSING_VALUE for each key. */
#include "web/sru/sru.h"

enum { PATH, SCHEMA, ASCENDING, CASE_SENSITIVE, MISSING_VALUE, PART_COUNT };

/* Up to a comma or white space outside quotation marks, which it keeps. */
static struct span take_part(struct span *rest)
{
    size_t length = 0;
    for (bool is_quoted = false; length < rest->length; length++) {
        char c = rest->data[length];
        if (!is_quoted && (c == ',' || is_space(c)))
            break;
        if (c == '"')
            is_quoted = !is_quoted;
        length += c == '\\' && length + 1 < rest->length;
    }
    struct span part = {rest->data, length};
    *rest = span_from(*rest, length);
    return part;
}

static struct span unquoted(struct span part)
{
    bool is_quoted = part.length > 1 && part.data[0] == '"' && part.data[part.length - 1] == '"';
    return is_quoted ? (struct span){part.data + 1, part.length - 2} : part;
}

static bool read_flag(struct sru_request *request, struct span text, bool usual,
                      enum sru_diagnostic code)
{
    bool is_true = span_is(text, "1") || span_is(text, "true");
    if (text.length && !is_true && !span_is(text, "0") && !span_is(text, "false"))
        sru_refuse(request, code, text, "a sort key's flags are 1 or 0");
    return text.length ? is_true : usual;
}

static void add_key(struct sru_request *request, struct search_result *result,
                    const struct span *parts)
{
    struct diagnostic *diagnostic = &result->scope.diagnostic;
    if (!query_add_sort_key(&result->scope, &result->query, unquoted(parts[PATH]))) {
        if (diagnostic->code == DIAGNOSTIC_INDEX || diagnostic->code == DIAGNOSTIC_CONTEXT_SET)
            diagnostic->code = DIAGNOSTIC_SORT_PATH;
        return;
    }
    struct sort_key *key = &result->query.sort_keys[result->query.sort_key_count - 1];
    struct span missing = parts[MISSING_VALUE];
    key->is_descending =
        !read_flag(request, parts[ASCENDING], !key->is_descending, SRU_SORT_DIRECTION);
    if (read_flag(request, parts[CASE_SENSITIVE], false, SRU_SORT_CASE))
        sru_refuse(request, SRU_SORT_CASE, parts[CASE_SENSITIVE], "sorting ignores letter case");
    key->missing = span_is(missing, "lowValue") ? MISSING_LOW : MISSING_HIGH;
    if (missing.length && key->missing == MISSING_HIGH && !span_is(missing, "highValue"))
        sru_refuse(request, SRU_SORT_MISSING_VALUE, missing,
                   "a missing value sorts as highValue or lowValue");
}

static void read_key(struct sru_request *request, struct search_result *result, struct span *rest)
{
    struct span parts[PART_COUNT];
    bool has_more = true;
    for (size_t i = 0; i < PART_COUNT; i++) {
        parts[i] = has_more ? take_part(rest) : span_of("");
        has_more = has_more && span_starts_with(*rest, span_of(","));
        *rest = span_from(*rest, has_more);
    }
    if (has_more)
        sru_refuse(request, SRU_PARAMETER_VALUE, span_of("sortKeys"),
                   "a sort key has at most five parts; put a space between two keys");
    else
        add_key(request, result, parts);
}

void sru_read_sort_keys(struct sru_request *request, struct search_result *result)
{
    struct span rest = span_trim(sru_argument(request, "sortKeys"));
    if (rest.length && result->query.sort_key_count)
        sru_refuse(request, SRU_SORTED_TWICE, rest, "give sortKeys or sortBy, not both");
    for (; rest.length && !request->diagnostic.code && !result->scope.diagnostic.code;
         rest = span_trim(rest))
        read_key(request, result, &rest);
}
