#include "search/match.h"

#include "base/memory.h"
#include "metamodel/text/fold.h"
#include "metamodel/text/key.h"
#include "store/index/builder.h"
#include "store/index/term.h"

static size_t next_character(struct span text, size_t at)
{
    do
        at++;
    while (at < text.length && (text.data[at] & 0xC0) == 0x80);
    return at;
}

/* Only the last '*' is ever gone back to, so no pattern takes exponential time. */
bool mask_matches(struct span pattern, struct span text)
{
    size_t in_pattern = 0;
    size_t after_star = 0;
    size_t star_reach = 0;
    for (size_t in_text = 0; in_text < text.length;) {
        bool has_more = in_pattern < pattern.length;
        if (has_more && pattern.data[in_pattern] == MASK_ANY) {
            after_star = ++in_pattern;
            star_reach = in_text;
        } else if (has_more && (pattern.data[in_pattern] == MASK_ONE ||
                                pattern.data[in_pattern] == text.data[in_text])) {
            in_text = pattern.data[in_pattern++] == MASK_ONE ? next_character(text, in_text)
                                                             : in_text + 1;
        } else if (after_star) {
            in_pattern = after_star;
            in_text = star_reach = next_character(text, star_reach);
        } else {
            return false;
        }
    }
    while (in_pattern < pattern.length && pattern.data[in_pattern] == MASK_ANY)
        in_pattern++;
    return in_pattern == pattern.length;
}

struct span mask_prefix(struct span pattern)
{
    size_t length = 0;
    while (length < pattern.length && pattern.data[length] != MASK_ANY &&
           pattern.data[length] != MASK_ONE)
        length++;
    return (struct span){pattern.data, length};
}

/* Values are stretches, and two that overlap are equal. */
static bool compares(enum comparison comparison, double first, double last, double least,
                     double most)
{
    bool is_before = last < least;
    bool is_after = first > most;
    switch (comparison) {
    case IS_EQUAL:
        return !is_before && !is_after;
    case IS_UNEQUAL:
        return is_before || is_after;
    case IS_LESS:
        return is_before;
    case IS_AT_MOST:
        return !is_after;
    case IS_GREATER:
        return is_after;
    case IS_AT_LEAST:
        return !is_before;
    case IS_WITHIN:
        return first >= least && last <= most;
    default:
        return first <= least && last >= most;
    }
}

static bool admits_period(const struct criterion *criterion, struct period period)
{
    return compares(criterion->comparison, (double)period.first, (double)period.last,
                    (double)criterion->period.first, (double)criterion->period.last);
}

bool criterion_admits_key(const struct criterion *criterion, struct span key)
{
    if (criterion->kind == MATCH_PERIOD)
        return admits_period(criterion, key_period(key));
    if (criterion->kind == MATCH_NUMBER)
        return compares(criterion->comparison, key_number(key), key_number(key), criterion->least,
                        criterion->most);
    return (criterion->has_mask
                ? mask_matches(criterion->key, key)
                : span_equal(criterion->key, key)) == (criterion->comparison == IS_EQUAL);
}

struct matcher {
    struct scope *scope;
    struct record *record;
    struct buffer folded;
    struct span *words; /* of the value at hand */
    size_t word_count, word_capacity;
    const struct criterion *own; /* while garner's own fields are visited */
    bool has_own;
};

static bool is_about(const struct criterion *criterion, const struct field *field)
{
    if (criterion->kind == MATCH_CLASS)
        return text_equal(field->name, CLASS_FIELD);
    if (!criterion->field.name)
        return field->type != FIELD_CLASS && !is_own_field(field->name);
    return text_equal(criterion->field.name, field->name) && criterion->field.type == field->type;
}

static void split_words(struct matcher *matcher, struct span value)
{
    matcher->folded.length = matcher->word_count = 0;
    fold_words(&matcher->folded, value);
    for (struct span rest = buffer_span(&matcher->folded), word; span_split(&rest, ' ', &word);) {
        matcher->words = array_reserve(matcher->words, &matcher->word_capacity,
                                       matcher->word_count + 1, sizeof word);
        matcher->words[matcher->word_count++] = word;
    }
}

static bool is_word(const struct word *wanted, struct span word)
{
    return wanted->has_mask ? mask_matches(wanted->text, word) : span_equal(wanted->text, word);
}

static bool phrase_is_at(const struct matcher *matcher, const struct criterion *phrase,
                         size_t start)
{
    size_t end = start + phrase->word_count;
    if (!phrase->word_count || end > matcher->word_count || (phrase->starts_value && start) ||
        (phrase->ends_value && end < matcher->word_count))
        return false;
    size_t same = 0;
    while (same < phrase->word_count && is_word(&phrase->words[same], matcher->words[start + same]))
        same++;
    return same == phrase->word_count;
}

static bool are_near(struct matcher *matcher, const struct criterion *near)
{
    for (size_t left = 0; left < matcher->word_count; left++) {
        bool is_here = phrase_is_at(matcher, near->left, left);
        for (size_t right = near->is_ordered ? left : 0;
             is_here && right < matcher->word_count && scope_goes_on(matcher->scope); right++) {
            /* From the last word of the one to the first of the other. */
            size_t earlier_last = right >= left ? left + near->left->word_count - 1
                                                : right + near->right->word_count - 1;
            double distance =
                (double)(size_max(size_max(left, right), earlier_last) - earlier_last);
            bool is_apart = distance > 0 || near->distance == 0;
            if (is_apart &&
                compares(near->comparison, distance, distance, near->distance, near->distance) &&
                phrase_is_at(matcher, near->right, right))
                return true;
        }
    }
    return false;
}

static bool tuple_matches(struct matcher *matcher, const struct criterion *criterion,
                          const struct tuple *tuple)
{
    if (criterion->kind == MATCH_NEAR ? !is_about(criterion->left, &tuple->field) ||
                                            !is_about(criterion->right, &tuple->field)
                                      : !is_about(criterion, &tuple->field))
        return false;
    if (criterion->kind == MATCH_CLASS)
        return class_holds(matcher->scope->txn, criterion->scheme, criterion->class_number,
                           criterion->reach, tuple->value);
    if (criterion->kind == MATCH_NEAR || criterion->kind == MATCH_PHRASE) {
        split_words(matcher, tuple->value);
        for (size_t start = 0; criterion->kind == MATCH_PHRASE && start < matcher->word_count;
             start++) {
            if (phrase_is_at(matcher, criterion, start))
                return true;
        }
        return criterion->kind == MATCH_NEAR && are_near(matcher, criterion);
    }
    struct field plain = {.name = ""};
    matcher->folded.length = 0;
    return index_key(criterion->field.name ? &tuple->field : &plain, tuple->value,
                     &matcher->folded) &&
           criterion_admits_key(criterion, buffer_span(&matcher->folded));
}

static void visit_own_value(void *context, const char *field, struct span value)
{
    struct matcher *matcher = context;
    matcher->has_own |=
        text_equal(field, matcher->own->field.name) && criterion_admits_key(matcher->own, value);
}

/* With a `group`, only the tuples in that repeat count. */
static bool holds(struct matcher *matcher, const struct criterion *criterion, struct span group);

static bool holds_in_one_repeat(struct matcher *matcher, const struct criterion *criterion,
                                struct span outer)
{
    const struct tuples *tuples = record_tuples(matcher->scope->txn, matcher->record);
    for (size_t i = 0; i < tuples->count && scope_goes_on(matcher->scope); i++) {
        struct span group = tuples->items[i].group;
        bool is_new = group.length && span_starts_with(group, outer) &&
                      (!i || !span_equal(group, tuples->items[i - 1].group));
        if (is_new && holds(matcher, criterion->left, group) &&
            holds(matcher, criterion->right, group))
            return true;
    }
    return false;
}

static bool holds_for_a_value(struct matcher *matcher, const struct criterion *criterion,
                              struct span group)
{
    if (criterion->kind == MATCH_KEY && criterion->field.name &&
        is_own_field(criterion->field.name) && !text_equal(criterion->field.name, FIELD_FLAG)) {
        matcher->own = criterion;
        matcher->has_own = false;
        version_each_value(&matcher->record->version, visit_own_value, matcher);
        return matcher->has_own;
    }
    const struct tuples *tuples = record_tuples(matcher->scope->txn, matcher->record);
    for (size_t i = 0; i < tuples->count && scope_goes_on(matcher->scope); i++) {
        if (span_starts_with(tuples->items[i].group, group) &&
            tuple_matches(matcher, criterion, &tuples->items[i]))
            return true;
    }
    return false;
}

static bool holds(struct matcher *matcher, const struct criterion *criterion, struct span group)
{
    const struct version *version = &matcher->record->version;
    switch (criterion->kind) {
    case MATCH_ALL:
        return true;
    case MATCH_NUMBERS:
        return bitset_has(criterion->numbers, version->number);
    case MATCH_DATESTAMP:
        return admits_period(criterion, (struct period){version->datestamp, version->datestamp});
    case MATCH_AND:
        return holds(matcher, criterion->left, group) && holds(matcher, criterion->right, group);
    case MATCH_OR:
        return holds(matcher, criterion->left, group) || holds(matcher, criterion->right, group);
    case MATCH_NOT:
        return holds(matcher, criterion->left, group) && !holds(matcher, criterion->right, group);
    case MATCH_SAME_ELEMENT:
        return holds_in_one_repeat(matcher, criterion, group);
    default:
        return holds_for_a_value(matcher, criterion, group);
    }
}

bool criterion_matches(struct scope *scope, const struct criterion *criterion,
                       struct record *record)
{
    struct matcher matcher = {.scope = scope, .record = record};
    bool is_match = holds(&matcher, criterion, span_of(""));
    buffer_free(&matcher.folded);
    free(matcher.words);
    return is_match;
}

bool criterion_wants_word(const struct criterion *criterion, const char *field, struct span word)
{
    if (criterion->left)
        return criterion_wants_word(criterion->left, field, word) ||
               (criterion->kind != MATCH_NOT &&
                criterion_wants_word(criterion->right, field, word));
    for (size_t i = 0; i < criterion->word_count &&
                       (!criterion->field.name || text_equal(criterion->field.name, field));
         i++) {
        if (is_word(&criterion->words[i], word) &&
            !(criterion->words[i].text.length == 1 && criterion->words[i].has_mask))
            return true;
    }
    return false;
}
