#include "search/evaluate.h"

#include "base/memory.h"
#include "search/match.h"
#include "search/words.h"
#include "store/index/column.h"
#include "store/index/term.h"

struct evaluation {
    struct scope *scope;
    struct segments segments;
};

static void narrow(struct evaluation *evaluation, struct criterion *criterion,
                   struct bitset numbers);

static void narrow_by_reading(struct scope *scope, const struct criterion *criterion,
                              struct bitset numbers)
{
    struct record record = {0};
    for (uint32_t number = 0; scope_goes_on(scope) && bitset_next(numbers, &number); number++) {
        if (!record_read(scope->txn, number, &record) ||
            !criterion_matches(scope, criterion, &record))
            bitset_remove(numbers, number);
    }
    record_free(&record);
}

/* A key that is too long for a term was cut, so whether it matches is open. */
static bool may_admit(const struct criterion *criterion, struct span key, bool *is_exact)
{
    if (key.length <= LONGEST_TERM_PART)
        return criterion_admits_key(criterion, key);
    *is_exact = false;
    return true;
}

static bool collect_values(struct evaluation *evaluation, const struct criterion *criterion,
                           struct bitset having)
{
    struct scope *scope = evaluation->scope;
    bool is_equality = criterion->kind == MATCH_KEY && criterion->comparison == IS_EQUAL;
    bool is_one_term = is_equality && !criterion->has_mask;
    bool is_exact = true;
    struct span known = is_equality ? mask_prefix(criterion->key) : span_of("");
    struct buffer prefix = {0};
    term_of_value(&prefix, criterion->field.name, span_of(""));
    size_t key_start = prefix.length;
    term_add_part(&prefix, (struct span){known.data,
                                         is_one_term ? known.length
                                                     : size_min(known.length, LONGEST_TERM_PART)});
    for (size_t i = 0; i < evaluation->segments.count; i++) {
        struct terms terms;
        for (terms_open(&terms, scope->txn, &evaluation->segments.items[i], buffer_span(&prefix));
             scope_goes_on(scope) && terms_next(&terms);) {
            if (is_one_term ? terms.term.length == prefix.length
                            : may_admit(criterion, span_from(terms.term, key_start), &is_exact))
                postings_collect(terms.postings, having);
            if (is_one_term)
                break;
        }
    }
    buffer_free(&prefix);
    return is_exact;
}

/* Text has no terms for whole values, but a facet's column holds them all. */
static bool collect_from_columns(struct evaluation *evaluation, const struct criterion *criterion,
                                 struct bitset numbers, struct bitset having)
{
    bool is_exact = true;
    for (size_t i = 0; i < evaluation->segments.count; i++) {
        const struct segment *segment = &evaluation->segments.items[i];
        struct column column = column_open(evaluation->scope->txn, segment, criterion->field.name);
        for (uint32_t number = segment->first;
             scope_goes_on(evaluation->scope) &&
             bitset_next_below(numbers, &number, segment->first + segment->count);
             number++) {
            column_seek(&column, number);
            for (uint32_t value; column_next(&column, &value);) {
                if (may_admit(criterion, column_value(&column, value).key, &is_exact))
                    bitset_add(having, number);
            }
        }
    }
    return is_exact;
}

static void narrow_by_values(struct evaluation *evaluation, struct criterion *criterion,
                             struct bitset numbers)
{
    bool is_text = criterion->field.type == FIELD_TEXT;
    bool is_exact = false;
    if (criterion->word_count)
        words_narrow(evaluation->scope, evaluation->segments, criterion, numbers);
    if (!is_text || criterion->field.is_facet) {
        struct bitset having = bitset_new(numbers.word_count * 64);
        is_exact = is_text ? collect_from_columns(evaluation, criterion, numbers, having)
                           : collect_values(evaluation, criterion, having);
        bitset_and(numbers, having);
        bitset_free(&having);
    }
    if (!is_exact)
        narrow_by_reading(evaluation->scope, criterion, numbers);
}

/* Datestamps rise with the numbers, so the period cuts the log into three parts. */
static void narrow_by_datestamp(struct scope *scope, const struct criterion *criterion,
                                struct bitset numbers)
{
    uint32_t first = log_number_at(scope->txn, criterion->period.first);
    uint32_t end = log_number_at(scope->txn, criterion->period.last + 1);
    enum comparison comparison = criterion->comparison;
    if (comparison == IS_UNEQUAL) {
        for (uint32_t number = first; bitset_next_below(numbers, &number, end); number++)
            bitset_remove(numbers, number);
    } else if (comparison == IS_LESS || comparison == IS_AT_MOST) {
        bitset_keep_range(numbers, 0, comparison == IS_LESS ? first : end);
    } else if (comparison == IS_GREATER || comparison == IS_AT_LEAST) {
        bitset_keep_range(numbers, comparison == IS_GREATER ? end : first, UINT32_MAX);
    } else {
        bool is_impossible =
            comparison == IS_ENCLOSING && criterion->period.first != criterion->period.last;
        bitset_keep_range(numbers, first, is_impossible ? 0 : end);
    }
}

static void narrow_by_class(struct scope *scope, const struct criterion *criterion,
                            struct bitset numbers)
{
    struct bitset having = bitset_new(numbers.word_count * 64);
    class_collect(scope->txn, criterion->scheme, criterion->class_number, criterion->reach, having);
    bitset_and(numbers, having);
    bitset_free(&having);
    scope_check_time(scope);
}

static bool reads_records(const struct criterion *criterion)
{
    return criterion->kind == MATCH_SAME_ELEMENT || criterion->kind == MATCH_NEAR ||
           criterion->starts_value || criterion->ends_value ||
           (criterion->kind == MATCH_KEY && criterion->field.type == FIELD_TEXT);
}

/* What must hold for the whole record if it is to hold for a part of it. */
static void narrow_loosely(struct evaluation *evaluation, struct criterion *criterion,
                           struct bitset numbers)
{
    if (!criterion->left) {
        narrow(evaluation, criterion, numbers);
    } else if (criterion->kind != MATCH_OR) {
        narrow_loosely(evaluation, criterion->left, numbers);
        if (criterion->kind != MATCH_NOT)
            narrow_loosely(evaluation, criterion->right, numbers);
    }
}

static void narrow_by_boolean(struct evaluation *evaluation, struct criterion *criterion,
                              struct bitset numbers)
{
    if (criterion->kind == MATCH_AND) {
        bool is_swapped = reads_records(criterion->left);
        narrow(evaluation, is_swapped ? criterion->right : criterion->left, numbers);
        narrow(evaluation, is_swapped ? criterion->left : criterion->right, numbers);
        return;
    }
    struct bitset others = criterion->kind == MATCH_OR ? bitset_copy(numbers) : (struct bitset){0};
    narrow(evaluation, criterion->left, numbers);
    if (criterion->kind == MATCH_OR)
        bitset_subtract(others, numbers);
    else
        others = bitset_copy(numbers);
    narrow(evaluation, criterion->right, others);
    if (criterion->kind == MATCH_OR)
        bitset_or(numbers, others);
    else
        bitset_subtract(numbers, others);
    bitset_free(&others);
}

static void narrow(struct evaluation *evaluation, struct criterion *criterion,
                   struct bitset numbers)
{
    struct scope *scope = evaluation->scope;
    switch (scope->diagnostic.code ? MATCH_ALL : criterion->kind) {
    case MATCH_ALL:
        break;
    case MATCH_NUMBERS:
        bitset_and(numbers, criterion->numbers);
        break;
    case MATCH_PHRASE:
        if (!words_narrow(scope, evaluation->segments, criterion, numbers))
            narrow_by_reading(scope, criterion, numbers);
        break;
    case MATCH_DATESTAMP:
        narrow_by_datestamp(scope, criterion, numbers);
        break;
    case MATCH_CLASS:
        narrow_by_class(scope, criterion, numbers);
        break;
    case MATCH_AND:
    case MATCH_OR:
    case MATCH_NOT:
        narrow_by_boolean(evaluation, criterion, numbers);
        break;
    case MATCH_SAME_ELEMENT:
    case MATCH_NEAR:
        narrow_loosely(evaluation, criterion, numbers);
        narrow_by_reading(scope, criterion, numbers);
        break;
    default:
        narrow_by_values(evaluation, criterion, numbers);
    }
}

void criterion_narrow(struct scope *scope, struct criterion *criterion, struct range range,
                      struct bitset numbers)
{
    narrow(&(struct evaluation){scope, segments_in(scope->txn, range, scope->arena)}, criterion,
           numbers);
}
