/* What one index, relation and term ask for. */
#include "base/memory.h"
#include "base/text/utf8.h"
#include "metamodel/text/fold.h"
#include "metamodel/text/key.h"
#include "search/query.h"
#include "store/index/term.h"

enum { MOST_WORDS = 256 };

enum relation { RELATION_COMPARES, RELATION_EXACT, RELATION_ADJACENT, RELATION_ALL, RELATION_ANY };

struct binder {
    struct scope *scope;
    const struct cql_node *clause;
    unsigned set_depth;
    struct index index;
    enum relation relation;
    enum comparison comparison;
    bool is_unmasked, wants_words;
    struct span term; /* unescaped, with MASK_ANY and MASK_ONE */
    bool *anchors;    /* whether a ^ stood before each byte of the term, and before its end */
};

static void refuse(struct binder *binder, enum diagnostic_code code, struct cql_word word,
                   const char *reason)
{
    diagnose(&binder->scope->diagnostic, code, word.position, span_of(word.text), "'%.60s' %s",
             word.text, reason);
}

static void refuse_relation(struct binder *binder, const char *choices)
{
    struct cql_word relation = binder->clause->relation;
    diagnose(
        &binder->scope->diagnostic, DIAGNOSTIC_RELATION_AND_INDEX, relation.position,
        span_of(arena_printf(binder->scope->arena, "%s %s", binder->index.name, relation.text)),
        "'%.60s' does not go with %s, which takes %s", relation.text, binder->index.name, choices);
}

static void check_word_count(struct binder *binder, size_t count)
{
    struct cql_word term = binder->clause->term;
    if (count > MOST_WORDS)
        diagnose(&binder->scope->diagnostic, DIAGNOSTIC_TERM_TOO_LONG, term.position,
                 span_of("256"), "'%.60s' is over the limit of %d words", term.text, MOST_WORDS);
}

static struct criterion *keep(struct binder *binder, struct criterion criterion)
{
    criterion.field = binder->index.field;
    return arena_copy(binder->scope->arena, &criterion, sizeof criterion);
}

static struct criterion *nothing(struct binder *binder)
{
    return keep(binder, (struct criterion){.kind = MATCH_PHRASE});
}

static bool has_mask(struct span text)
{
    return memchr(text.data, MASK_ANY, text.length) || memchr(text.data, MASK_ONE, text.length);
}

static void read_relation(struct binder *binder)
{
    const struct cql_node *clause = binder->clause;
    const char *name = clause->relation.text
                           ? name_without_cql_prefix(clause->relation.text, clause->prefixes)
                           : "=";
    if (cql_is(name, "==") || cql_is(name, "exact"))
        binder->relation = RELATION_EXACT;
    else if (cql_is(name, "adj") || cql_is(name, "all") || cql_is(name, "any"))
        binder->relation = cql_is(name, "adj")   ? RELATION_ADJACENT
                           : cql_is(name, "all") ? RELATION_ALL
                                                 : RELATION_ANY;
    else if (!cql_is(name, "scr") && !comparison_named(name, &binder->comparison))
        refuse(binder, DIAGNOSTIC_RELATION, clause->relation,
               "is no relation; there are = == <> < <= > >= adj all any within encloses");
}

static void read_modifier(struct binder *binder, const struct cql_modifier *modifier)
{
    const char *name = name_without_cql_prefix(modifier->name.text, binder->clause->prefixes);
    enum field_type type = binder->index.field.type;
    bool is_equality = binder->relation == RELATION_COMPARES && binder->comparison == IS_EQUAL;
    if (cql_is(name, "unmasked") || cql_is(name, "masked"))
        binder->is_unmasked = cql_is(name, "unmasked");
    else if (cql_is(name, "string") && (is_equality || binder->relation == RELATION_EXACT))
        binder->relation = RELATION_EXACT;
    else if (cql_is(name, "word") && (is_equality || binder->relation >= RELATION_ADJACENT) &&
             type != FIELD_DATE && type != FIELD_NUMBER)
        binder->wants_words = true;
    else if (!cql_is(name, "relevant") && !cql_is(name, "ignoreCase") &&
             !cql_is(name, "ignoreAccents") &&
             (cql_is(name, "string") || !modifier_fits_type(name, type)))
        refuse(binder, DIAGNOSTIC_RELATION_MODIFIER, modifier->name,
               "is not supported here as a modifier");
}

/* A whole value is anchored as it is. With `all` and `any`, each piece may have anchors. */
static bool may_anchor(const struct binder *binder, const char *c)
{
    if (binder->relation == RELATION_EXACT)
        return false;
    return c == binder->clause->term.text || !c[1] ||
           (binder->relation >= RELATION_ALL && is_space(c[-1]) != is_space(c[1]));
}

static void refuse_escape(struct binder *binder, const char *escaped)
{
    struct cql_word term = binder->clause->term;
    uint32_t character;
    size_t length = *escaped ? utf8_decode(span_of(escaped), &character) : 0;
    diagnose(&binder->scope->diagnostic, DIAGNOSTIC_NEEDLESS_ESCAPE, term.position,
             (struct span){escaped, length},
             "'%.60s' has a backslash that is not followed by one of * ? ^ \" \\", term.text);
}

static void read_term(struct binder *binder)
{
    struct cql_word given = binder->clause->term;
    struct buffer term = {0};
    binder->anchors = arena_zeroed(binder->scope->arena, strlen(given.text) + 1, sizeof(bool));
    for (const char *c = given.text; *c; c++) {
        if (*c == '\\' && is_among(c[1], binder->is_unmasked ? "\"" : "*?^\"\\"))
            buffer_add_char(&term, *++c);
        else if (*c == '\\' && !binder->is_unmasked)
            refuse_escape(binder, c + 1);
        else if (is_space(*c))
            buffer_add(&term, term.length && term.data[term.length - 1] != ' ' ? " " : "");
        else if (binder->is_unmasked || !is_among(*c, "*?^"))
            buffer_add_char(&term, *c);
        else if (*c != '^')
            buffer_add_char(&term, *c == '*' ? MASK_ANY : MASK_ONE);
        else if (may_anchor(binder, c))
            binder->anchors[term.length] = true;
        else
            refuse(binder, DIAGNOSTIC_ANCHOR, given,
                   "has a ^ that is not at the start or end of words; write \\^ for the character");
    }
    binder->term = arena_span(binder->scope->arena, span_trim(buffer_span(&term)));
    binder->anchors[binder->term.length] |= binder->anchors[term.length];
    if (!binder->term.length)
        diagnose(&binder->scope->diagnostic, DIAGNOSTIC_EMPTY_TERM, given.position, span_of(""),
                 "the search term is empty");
    buffer_free(&term);
}

/* Where each character is a word, any part is found without a '*' around it. */
static struct span without_needless_masks(struct span text)
{
    uint32_t character;
    if (text.length > 1 && text.data[0] == MASK_ANY &&
        utf8_decode(span_from(text, 1), &character) && is_word_by_itself(character))
        text = span_from(text, 1);
    if (text.length > 1 && text.data[text.length - 1] == MASK_ANY &&
        utf8_decode(span_from(text, utf8_cut(text, text.length - 2).length), &character) &&
        is_word_by_itself(character))
        text.length--;
    return text;
}

static struct criterion *phrase(struct binder *binder, struct span text)
{
    struct arena *arena = binder->scope->arena;
    struct criterion criterion = {.kind = MATCH_PHRASE};
    struct buffer folded = {0};
    fold_words(&folded, without_needless_masks(text));
    for (struct span rest = arena_span(arena, buffer_span(&folded)), word;
         span_split(&rest, ' ', &word);) {
        criterion.words =
            arena_extend(arena, criterion.words, criterion.word_count, sizeof *criterion.words);
        criterion.words[criterion.word_count++] =
            (struct word){.text = word, .has_mask = has_mask(word)};
    }
    buffer_free(&folded);
    check_word_count(binder, criterion.word_count);
    const bool *anchors = binder->anchors + (text.data - binder->term.data);
    criterion.starts_value = anchors[0];
    criterion.ends_value = anchors[text.length];
    return keep(binder, criterion);
}

static struct criterion *whole_value(struct binder *binder, struct span text)
{
    struct scope *scope = binder->scope;
    bool is_set = binder->index.field.name && text_equal(binder->index.field.name, FIELD_SET);
    const struct set_config *set =
        is_set ? config_set(scope->config, arena_text(scope->arena, text)) : NULL;
    if (set && binder->comparison != IS_EQUAL)
        refuse_relation(binder, "only = for a virtual set; write ... not garner.set = NAME");
    if (set)
        return query_bind_set(scope, set, binder->set_depth);
    struct buffer key = {0};
    struct field field = binder->index.field;
    field.name = field.name ? field.name : "";
    index_key(&field, text, &key);
    struct criterion *criterion = keep(binder, (struct criterion){.kind = MATCH_KEY,
                                                                  .comparison = binder->comparison,
                                                                  .has_mask = has_mask(text)});
    criterion->key = arena_span(scope->arena, buffer_span(&key));
    buffer_free(&key);
    if (field.type == FIELD_TEXT && binder->comparison == IS_EQUAL && !criterion->has_mask) {
        struct buffer words = {0}; /* they narrow down the records to read */
        fold_words(&words, text);
        for (struct span rest = arena_span(scope->arena, buffer_span(&words)), word;
             criterion->word_count < MOST_WORDS && span_split(&rest, ' ', &word);) {
            criterion->words = arena_extend(scope->arena, criterion->words, criterion->word_count,
                                            sizeof *criterion->words);
            criterion->words[criterion->word_count++] = (struct word){.text = word};
        }
        buffer_free(&words);
    }
    return criterion;
}

static bool read_quantity(struct binder *binder, struct span text, struct criterion *criterion)
{
    if (binder->index.field.type == FIELD_DATE)
        return period_parse(text, &criterion->period);
    struct buffer key = {0};
    bool is_read = value_key(&binder->index.field, text, &key);
    criterion->least = criterion->most = key_number(buffer_span(&key));
    buffer_free(&key);
    return is_read;
}

static struct criterion *quantity(struct binder *binder, struct span text)
{
    bool is_date = binder->index.field.type == FIELD_DATE;
    struct criterion low = {.kind = binder->index.kind == INDEX_DATESTAMP ? MATCH_DATESTAMP
                                    : is_date                             ? MATCH_PERIOD
                                                                          : MATCH_NUMBER,
                            .comparison = binder->comparison};
    struct criterion high = {0};
    struct span rest = text;
    struct span first = text;
    bool is_pair = binder->comparison == IS_WITHIN && span_split(&rest, ' ', &first) &&
                   read_quantity(binder, first, &low) && read_quantity(binder, rest, &high);
    if (is_pair) {
        low.period.last = high.period.last;
        low.most = high.most;
    } else if (has_mask(text)) {
        refuse(binder, DIAGNOSTIC_MASK, binder->clause->term,
               "has a mask, which dates and numbers do not take; use < > or within");
    } else if ((binder->comparison == IS_WITHIN && !is_date) ||
               !read_quantity(binder, text, &low)) {
        refuse(binder, DIAGNOSTIC_TERM_FORMAT, binder->clause->term,
               binder->comparison == IS_WITHIN ? "must be two values with a space between them"
               : is_date ? "is no date; write one such as 2020, 2020-05 or 2020-05-03"
                         : "is no number; write one such as 12 or -3.5");
    }
    return keep(binder, low);
}

static struct criterion *class_of(struct binder *binder, struct span text)
{
    struct class_entry entry;
    if (has_mask(text))
        refuse(binder, DIAGNOSTIC_MASK, binder->clause->term,
               "has a mask; with =, a class already matches all beneath it");
    if (!class_find(binder->scope->txn, binder->index.scheme, text, &entry))
        return nothing(binder);
    return keep(binder, (struct criterion){.kind = MATCH_CLASS,
                                           .scheme = binder->index.scheme,
                                           .class_number = entry.number,
                                           .reach = binder->relation == RELATION_EXACT
                                                        ? CLASS_ALONE
                                                        : CLASS_AND_BENEATH});
}

static struct bitset no_numbers(struct scope *scope)
{
    size_t word_count = (log_end(scope->txn) + 63) / 64;
    return (struct bitset){arena_zeroed(scope->arena, word_count, sizeof(uint64_t)), word_count};
}

static struct criterion *looked_up(struct binder *binder, struct span text)
{
    struct scope *scope = binder->scope;
    struct bitset numbers = no_numbers(scope);
    bool is_presence = text.length == 1 && text.data[0] == MASK_ANY &&
                       !text_equal(binder->index.name, "rec.identifier");
    char *value = arena_text(scope->arena, text);
    for (char *c = value; *c; c++) /* ids are URIs, in which ? is no mask */
        *c = (char)(*c == MASK_ONE ? '?' : *c);
    if (has_mask(span_of(value)) && !is_presence)
        refuse(binder, DIAGNOSTIC_MASK, binder->clause->term,
               "has a mask, which this index does not take; write \\* for the character");
    else if (scope->look_up && scope_goes_on(scope))
        scope->look_up(scope->context, binder->index.name, span_of(value), numbers);
    return keep(binder, (struct criterion){.kind = MATCH_NUMBERS, .numbers = numbers});
}

typedef struct criterion *term_binder(struct binder *binder, struct span text);

/* With `all` and `any`, each piece of the term is a condition of its own. */
static struct criterion *each_piece(struct binder *binder, term_binder *bind)
{
    if (binder->relation < RELATION_ALL)
        return bind(binder, binder->term);
    struct criterion *joined = NULL;
    size_t count = 0;
    for (struct span rest = binder->term, piece;
         !binder->scope->diagnostic.code && span_split(&rest, ' ', &piece);) {
        struct criterion *next = bind(binder, piece);
        check_word_count(binder, ++count);
        if (bind != phrase || next->word_count)
            joined = criterion_join(
                binder->scope,
                (struct criterion){.kind = binder->relation == RELATION_ALL ? MATCH_AND : MATCH_OR,
                                   .left = joined,
                                   .right = next});
    }
    return joined ? joined : nothing(binder);
}

static struct criterion *bind_words_or_value(struct binder *binder)
{
    const struct field *field = &binder->index.field;
    bool has_words = field->type != FIELD_CLASS && !(field->name && is_own_field(field->name));
    if (binder->comparison > IS_UNEQUAL)
        refuse_relation(binder, "= == <> adj all any");
    if (binder->relation == RELATION_EXACT || binder->comparison == IS_UNEQUAL || !has_words)
        return each_piece(binder, whole_value);
    if (!field->name && binder->term.length == 1 && binder->term.data[0] == MASK_ANY)
        return keep(binder, (struct criterion){.kind = MATCH_ALL});
    bool is_code = field->scheme != SCHEME_NONE && binder->relation != RELATION_ADJACENT;
    bool is_value = field->type != FIELD_TEXT && (binder->relation == RELATION_COMPARES || is_code);
    return each_piece(binder, is_value && !binder->wants_words ? whole_value : phrase);
}

struct criterion *clause_bind(struct scope *scope, const struct cql_node *clause,
                              unsigned set_depth)
{
    struct binder binder = {scope, clause, set_depth,
                            .index = {.kind = INDEX_ALL_TEXT, .name = "cql.serverChoice"}};
    if (clause->index.text)
        binder.index = index_named(scope, clause->index, clause->prefixes);
    if (binder.index.kind == INDEX_ALL_RECORDS)
        return keep(&binder, (struct criterion){.kind = MATCH_ALL});
    read_relation(&binder);
    for (const struct cql_modifier *modifier = clause->modifiers; modifier;
         modifier = modifier->next)
        read_modifier(&binder, modifier);
    read_term(&binder);
    if (!scope_goes_on(scope))
        return nothing(&binder);
    if (binder.index.kind == INDEX_CLASS || binder.index.kind == INDEX_LOOKUP) {
        if (binder.comparison != IS_EQUAL)
            refuse_relation(&binder, "= == all any");
        return each_piece(&binder, binder.index.kind == INDEX_CLASS ? class_of : looked_up);
    }
    bool is_quantity =
        binder.index.field.type == FIELD_DATE || binder.index.field.type == FIELD_NUMBER;
    if (is_quantity &&
        (binder.relation == RELATION_ADJACENT ||
         (binder.comparison == IS_ENCLOSING && binder.index.field.type != FIELD_DATE)))
        refuse_relation(&binder, "= <> < <= > >= within all any");
    struct criterion *criterion =
        is_quantity ? each_piece(&binder, quantity) : bind_words_or_value(&binder);
    if (binder.index.kind != INDEX_PROPERTY)
        return criterion;
    struct bitset numbers = no_numbers(scope);
    scope->select_by_properties(scope, criterion, numbers);
    return keep(&binder, (struct criterion){.kind = MATCH_NUMBERS, .numbers = numbers});
}
