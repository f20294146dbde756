#include "catalog/write/conditions.h"

#include "base/text/utf8.h"
#include "store/index/term.h"
#include "store/vocabulary.h"

enum { LONGEST_QUOTED = 200 };

static void flag(struct tuples *tuples, const char *kind, const char *field)
{
    struct tuple tuple = {
        .field = {.name = FIELD_FLAG, .type = FIELD_KEYWORD, .is_facet = true},
        .value = span_of(
            arena_printf(&tuples->arena, "%s%s%s", kind, field ? ":" : "", field ? field : "")),
        .group = span_of(""),
    };
    tuples_add(tuples, &tuple);
}

uint32_t tuple_line(const struct xml_fragment *fragment, const struct tuple *tuple)
{
    uint32_t line = fragment->nodes->line;
    for (uint32_t i = 0; i < fragment->node_count && tuple->spelled.end; i++) {
        const struct xml_node *node = &fragment->nodes[i];
        bool has_attributes = node->attributes.start < node->attributes.end;
        if ((has_attributes ? fragment->attributes[node->attributes.start].spelled.start
                            : node->spelled.start) > tuple->spelled.start)
            break;
        line = node->line;
    }
    return line;
}

/* Returns the first value that the vocabulary does not know, or NULL. */
static const struct tuple *use_terms(struct txn *txn, const struct format_field *field,
                                     struct tuples *tuples)
{
    const struct tuple *unknown = NULL;
    for (size_t i = 0; i < tuples->count; i++) {
        struct tuple *tuple = &tuples->items[i];
        struct span term;
        if (!text_equal(tuple->field.name, field->field.name))
            continue;
        if (vocabulary_find_term(txn, field->vocabulary, tuple->value, &term))
            tuple->value = arena_span(&tuples->arena, term);
        else if (!unknown)
            unknown = tuple;
    }
    return unknown;
}

enum status conditions_apply(struct txn *txn, const struct format *format,
                             const struct xml_fragment *fragment, bool is_strict,
                             struct tuples *tuples, struct error *err)
{
    if (format->validator && validator_check(format->validator, fragment, err) != STATUS_OK) {
        if (is_strict)
            return STATUS_INVALID;
        flag(tuples, "invalid", NULL);
    }
    for (size_t i = 0; i < format->field_count; i++) {
        const struct format_field *field = format->fields[i];
        const char *name = field->field.name;
        const struct tuple *unknown = field->vocabulary ? use_terms(txn, field, tuples) : NULL;
        bool is_missing = field->is_required && !tuples_first(tuples, name).length;
        if (is_strict && is_missing)
            return error_set(err, STATUS_INVALID, "line %u: the required field %s has no value",
                             fragment->nodes->line, name);
        if (is_strict && unknown && field->is_closed)
            return error_set(err, STATUS_INVALID,
                             "line %u: %s cannot be '%.*s', which is not in the closed vocabulary "
                             "'%s'; see `garner vocab show %s`",
                             tuple_line(fragment, unknown), name,
                             SPAN_ARGS(utf8_cut(unknown->value, LONGEST_QUOTED)), field->vocabulary,
                             field->vocabulary);
        if (is_missing || (unknown && field->is_closed))
            flag(tuples, is_missing ? "missing" : "unknown-term", name);
    }
    return STATUS_OK;
}

void conditions_note_terms(struct txn *txn, const struct format *format,
                           const struct tuples *tuples)
{
    for (size_t i = 0; i < format->field_count; i++) {
        const struct format_field *field = format->fields[i];
        for (size_t k = 0; field->vocabulary && !field->is_closed && k < tuples->count; k++) {
            struct span term;
            if (text_equal(tuples->items[k].field.name, field->field.name) &&
                !vocabulary_find_term(txn, field->vocabulary, tuples->items[k].value, &term))
                vocabulary_add_term(txn, field->vocabulary, tuples->items[k].value);
        }
    }
}
