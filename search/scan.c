#include "search/scan.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/utf8.h"
#include "metamodel/text/fold.h"
#include "metamodel/text/key.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

/* Walks the terms of all segments as one list. A key is a term's word or value. */
struct walk {
    struct scope *scope;
    struct index index;
    bool is_of_words;
    struct buffer prefix, from;
    struct buffer field; /* as a word's term spells it; empty for all text */
    struct segments segments;
    struct cursor {
        struct terms terms;
        bool has_term;
    } * cursors;
    struct bitset numbers;
    uint32_t *last_counted, turn; /* for all text, where a record has a word in several fields */
    struct entry {
        size_t records, length;
        char key[LONGEST_TERM];
    } at;
};

bool index_can_be_scanned(const struct index *index)
{
    return index->kind == INDEX_FIELD || index->kind == INDEX_ALL_TEXT;
}

static struct span entry_key(const struct entry *entry)
{
    return (struct span){entry->key, entry->length};
}

static struct span cursor_key(const struct walk *walk, const struct cursor *cursor)
{
    return walk->is_of_words ? term_word(cursor->terms.term)
                             : span_from(cursor->terms.term, walk->prefix.length);
}

static void advance(struct walk *walk, struct cursor *cursor)
{
    do
        cursor->has_term = scope_goes_on(walk->scope) && terms_next(&cursor->terms);
    while (cursor->has_term && walk->field.length &&
           !span_equal(term_word_field(cursor->terms.term), buffer_span(&walk->field)));
}

static void walk_from(struct walk *walk, struct span key)
{
    walk->from.length = 0;
    buffer_add_span(&walk->from, buffer_span(&walk->prefix));
    buffer_add_span(&walk->from, key);
    for (size_t i = 0; i < walk->segments.count; i++) {
        struct cursor *cursor = &walk->cursors[i];
        terms_open(&cursor->terms, walk->scope->txn, &walk->segments.items[i],
                   buffer_span(&walk->prefix));
        terms_skip_to(&cursor->terms, buffer_span(&walk->from));
        advance(walk, cursor);
    }
}

static void count_records(struct walk *walk, struct postings postings)
{
    while (postings_next(&postings)) {
        if (!bitset_has(walk->numbers, postings.number))
            continue;
        walk->at.records +=
            !walk->last_counted || walk->last_counted[postings.number] != walk->turn;
        if (walk->last_counted)
            walk->last_counted[postings.number] = walk->turn;
    }
}

static bool take_least_key(struct walk *walk)
{
    struct span least = {0};
    for (size_t i = 0; i < walk->segments.count; i++) {
        const struct cursor *cursor = &walk->cursors[i];
        if (cursor->has_term && (!least.data || span_compare(cursor_key(walk, cursor), least) < 0))
            least = cursor_key(walk, cursor);
    }
    if (least.data)
        memcpy(walk->at.key, least.data, least.length);
    walk->at.length = least.length;
    return least.data != NULL;
}

/* Moves to the next key that one of the records has. */
static bool walk_next(struct walk *walk)
{
    walk->at.records = 0;
    while (!walk->at.records && take_least_key(walk)) {
        walk->turn++;
        for (size_t i = 0; i < walk->segments.count; i++) {
            for (struct cursor *cursor = &walk->cursors[i];
                 cursor->has_term && span_equal(cursor_key(walk, cursor), entry_key(&walk->at));
                 advance(walk, cursor))
                count_records(walk, cursor->terms.postings);
        }
    }
    return walk->at.records != 0;
}

/* The shortest spelling that reads as the same period. */
static struct span period_text(struct arena *arena, struct period period)
{
    static const size_t lengths[] = {sizeof "YYYY" - 1, sizeof "YYYY-MM" - 1,
                                     sizeof "YYYY-MM-DD" - 1, sizeof "YYYY-MM-DDThh:mm:ssZ" - 1};
    struct date_text first = date_format(period.first);
    struct date_text last = date_format(period.last);
    const char *range = "";
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        struct span start = {first.text, lengths[i]};
        range = arena_printf(arena, "%.*s/%.*s", SPAN_ARGS(start), (int)lengths[i], last.text);
        const struct span spellings[] = {{range, start.length}, span_of(range)};
        for (size_t k = 0; k < COUNT_OF(spellings); k++) {
            struct period read;
            if (period_parse(spellings[k], &read) && read.first == period.first &&
                read.last == period.last)
                return spellings[k];
        }
    }
    return span_of(range);
}

static void add_term(const struct walk *walk, const struct entry *entry, struct term_list *list)
{
    struct arena *arena = walk->scope->arena;
    struct span key = entry_key(entry);
    enum field_type type = walk->index.field.type;
    struct span value = type == FIELD_DATE ? period_text(arena, key_period(key))
                        : type == FIELD_NUMBER
                            ? span_of(arena_printf(arena, "%.15g", key_number(key)))
                            : arena_span(arena, utf8_cut(key, LONGEST_TERM_PART));
    list->items[list->count++] = (struct listed_term){value, entry->records};
}

/* Terms can only be read forwards, so this starts from ever shorter beginnings of the key until it
 * has passed more than are wanted. It leaves the walk at the key, or at the next after it. */
static void add_terms_before(struct walk *walk, struct span key, size_t wanted,
                             struct term_list *list)
{
    struct entry *ring = arena_alloc(walk->scope->arena, (wanted + 1) * sizeof *ring);
    struct span start = key;
    size_t passed;
    do {
        start.length -= (start.length + 3) / 4;
        walk_from(walk, start);
        for (passed = 0; walk_next(walk) && span_compare(entry_key(&walk->at), key) < 0; passed++)
            ring[passed % (wanted + 1)] = walk->at;
    } while (passed <= wanted && start.length);
    list->starts_index = passed <= wanted;
    for (size_t i = passed - size_min(passed, wanted); i < passed; i++)
        add_term(walk, &ring[i % (wanted + 1)], list);
}

static struct term_list list_terms(struct walk *walk, struct span key, size_t position, size_t most)
{
    struct term_list list = {.items = arena_zeroed(walk->scope->arena, most, sizeof *list.items)};
    add_terms_before(walk, key, position ? position - 1 : 0, &list);
    if (!position && walk->at.records && span_equal(entry_key(&walk->at), key)) {
        list.starts_index = false;
        walk_next(walk);
    }
    /* The room of terms that are missing before the key is not given to terms after it. */
    for (size_t room = most - (position ? position - 1 : 0); room && walk->at.records; room--) {
        add_term(walk, &walk->at, &list);
        walk_next(walk);
    }
    list.ends_index = !walk->at.records;
    return list;
}

static void check_relation(struct walk *walk, const struct cql_node *clause)
{
    struct diagnostic *diagnostic = &walk->scope->diagnostic;
    const char *name = clause->relation.text
                           ? name_without_cql_prefix(clause->relation.text, clause->prefixes)
                           : "=";
    bool is_exact = cql_is(name, "==") || cql_is(name, "exact");
    bool is_loose = cql_is(name, "=") || cql_is(name, "scr") || cql_is(name, "any") ||
                    cql_is(name, "all") || cql_is(name, "adj");
    if (!is_loose && (!is_exact || walk->is_of_words))
        diagnose(diagnostic, DIAGNOSTIC_RELATION, clause->relation.position, span_of(name),
                 "scan with =; a text index lists its words, any other its whole values");
    if (clause->modifiers)
        diagnose(diagnostic, DIAGNOSTIC_RELATION_MODIFIER, clause->modifiers->name.position,
                 span_of(clause->modifiers->name.text), "a scan takes no modifier");
}

/* Masks mean nothing in a scan. Of several words, the first counts. */
static struct span read_key(struct walk *walk, struct cql_word term)
{
    struct buffer text = {0};
    struct buffer key = {0};
    for (const char *c = term.text; *c; c++) {
        c += *c == '\\' && c[1];
        buffer_add_char(&text, *c);
    }
    if (walk->is_of_words) {
        fold_words(&key, buffer_span(&text));
        key.length = strcspn(buffer_text(&key), " ");
    } else if (text.length && !index_key(&walk->index.field, buffer_span(&text), &key)) {
        diagnose(&walk->scope->diagnostic, DIAGNOSTIC_TERM_FORMAT, term.position,
                 span_of(term.text), "'%.60s' is no %s; scan from \"\" to see the first", term.text,
                 field_type_names[walk->index.field.type]);
    }
    text.length = 0;
    term_add_part(&text, buffer_span(&key));
    struct span result = arena_span(walk->scope->arena, buffer_span(&text));
    buffer_free(&text);
    buffer_free(&key);
    return result;
}

static bool read_clause(struct walk *walk, struct span text, struct span *key)
{
    struct scope *scope = walk->scope;
    struct cql cql;
    if (!cql_parse(text, scope->arena, &cql, &scope->diagnostic))
        return false;
    const struct cql_node *clause = cql.root;
    if (clause->left || cql.sort_key_count) {
        diagnose(&scope->diagnostic, DIAGNOSTIC_SYNTAX, 0, text,
                 "a scan starts from one clause, such as title = sea");
        return false;
    }
    walk->index = clause->index.text ? index_named(scope, clause->index, clause->prefixes)
                                     : (struct index){.kind = INDEX_ALL_TEXT};
    if (!index_can_be_scanned(&walk->index)) {
        diagnose(&scope->diagnostic, DIAGNOSTIC_INDEX, clause->index.position,
                 span_of(clause->index.text), "'%.80s' cannot be scanned; explain says which can",
                 clause->index.text);
        return false;
    }
    walk->is_of_words = walk->index.kind == INDEX_ALL_TEXT || walk->index.field.type == FIELD_TEXT;
    check_relation(walk, clause);
    *key = read_key(walk, clause->term);
    return !scope->diagnostic.code;
}

struct term_list index_scan(struct scope *scope, struct span clause, struct bitset numbers,
                            size_t position, size_t most)
{
    struct walk walk = {.scope = scope, .numbers = numbers};
    struct span key;
    if (!read_clause(&walk, clause, &key))
        return (struct term_list){0};
    if (walk.is_of_words) {
        term_of_word(&walk.prefix, span_of(""), NULL);
        walk.prefix.length--; /* without the NUL that ends the word */
    } else {
        term_of_value(&walk.prefix, walk.index.field.name, span_of(""));
    }
    if (walk.index.kind == INDEX_ALL_TEXT)
        walk.last_counted = must_calloc(numbers.word_count * 64, sizeof *walk.last_counted);
    else if (walk.is_of_words)
        term_add_field(&walk.field, walk.index.field.name);
    walk.segments = segments_in(scope->txn, whole_log, scope->arena);
    walk.cursors = arena_zeroed(scope->arena, walk.segments.count, sizeof *walk.cursors);
    struct term_list list = list_terms(&walk, key, position, most);
    free(walk.last_counted);
    buffer_free(&walk.prefix);
    buffer_free(&walk.from);
    buffer_free(&walk.field);
    return list;
}
