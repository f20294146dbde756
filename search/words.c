#include "search/words.h"

#include "base/memory.h"
#include "metamodel/text/fold.h"
#include "search/match.h"
#include "store/index/term.h"

static bool is_any_word(const struct word *word)
{
    return word->text.length == 1 && word->text.data[0] == MASK_ANY;
}

struct finder {
    struct scope *scope;
    struct word *word;
    struct buffer field, prefix;
    struct keyset expansions;
    struct bitset having; /* for a word that stands for any, whose postings are too many to keep */
    bool is_exact;
};

/* A word that is too long for a term was cut, so whether a mask matches it is open. */
static bool may_stand_for(struct finder *finder, struct span word)
{
    if (word.length <= LONGEST_TERM_PART)
        return mask_matches(finder->word->text, word);
    finder->is_exact = is_any_word(finder->word);
    return true;
}

static void note_postings(struct finder *finder, const struct terms *terms)
{
    struct word *word = finder->word;
    struct arena *arena = finder->scope->arena;
    if (is_any_word(word)) {
        postings_collect(terms->postings, finder->having);
        return;
    }
    if (word->has_mask &&
        keyset_add(&finder->expansions, term_word(terms->term)) == MOST_MASK_WORDS)
        diagnose(&finder->scope->diagnostic, DIAGNOSTIC_MASK_TOO_WIDE, 0, mask_prefix(word->text),
                 "a masked word stands for over %d words; give more of its letters",
                 MOST_MASK_WORDS);
    word->found = arena_extend(arena, word->found, word->found_count, sizeof *word->found);
    word->found[word->found_count++] = (struct word_postings){
        terms->postings, terms->segment.first, arena_span(arena, term_word_field(terms->term))};
}

/* False if some of the postings may be of other words. */
static bool find_postings(struct scope *scope, struct segments segments, const char *field,
                          struct word *word, struct bitset having)
{
    struct finder finder = {.scope = scope, .word = word, .having = having, .is_exact = true};
    struct span known = mask_prefix(word->text);
    word->found = NULL;
    word->found_count = 0;
    if (field)
        term_add_field(&finder.field, field);
    if (word->has_mask)
        buffer_printf(&finder.prefix, "w%.*s", (int)size_min(known.length, LONGEST_TERM_PART),
                      known.data);
    else
        term_of_word(&finder.prefix, word->text, field);
    for (size_t i = 0; i < segments.count; i++) {
        struct terms terms;
        for (terms_open(&terms, scope->txn, &segments.items[i], buffer_span(&finder.prefix));
             scope_goes_on(scope) && terms_next(&terms);) {
            if ((!field || span_equal(term_word_field(terms.term), buffer_span(&finder.field))) &&
                (!word->has_mask || may_stand_for(&finder, term_word(terms.term))))
                note_postings(&finder, &terms);
        }
    }
    keyset_free(&finder.expansions);
    buffer_free(&finder.field);
    buffer_free(&finder.prefix);
    return finder.is_exact;
}

struct phrase {
    struct postings *words;
    size_t count;
    uint32_t *starts; /* where it may begin in the version at hand */
    size_t capacity;
};

static bool is_in_a_row(struct phrase *phrase)
{
    size_t count = phrase->words->frequency;
    if (count > phrase->words->positions.rest.length)
        return false; /* damaged */
    phrase->starts =
        array_reserve(phrase->starts, &phrase->capacity, count, sizeof *phrase->starts);
    postings_seek_positions(phrase->words);
    for (uint32_t i = 0, position = 0; i < count; i++)
        phrase->starts[i] = position += postings_position_step(phrase->words);
    for (uint32_t offset = 1; count && offset < phrase->count; offset++) {
        struct postings *word = &phrase->words[offset];
        size_t kept = 0;
        size_t next = 0;
        postings_seek_positions(word);
        for (uint32_t i = 0, position = 0;
             i < word->frequency && next < count && !word->positions.damaged; i++) {
            position += postings_position_step(word);
            while (next < count && phrase->starts[next] + offset < position)
                next++;
            if (next < count && phrase->starts[next] + offset == position)
                phrase->starts[kept++] = phrase->starts[next++];
        }
        count = kept;
    }
    return count > 0;
}

static void collect_phrase(struct phrase *phrase, struct bitset candidates, struct bitset having)
{
    for (size_t i = 0; i < phrase->count; i++) {
        if (!postings_next(&phrase->words[i]))
            return;
    }
    for (uint32_t target = 0;;) {
        size_t agreeing = 0;
        for (size_t i = 0; agreeing < phrase->count; i = (i + 1) % phrase->count) {
            if (phrase->words[i].number < target && !postings_skip_to(&phrase->words[i], target))
                return;
            agreeing = phrase->words[i].number == target ? agreeing + 1 : 1;
            target = phrase->words[i].number;
        }
        if (bitset_has(candidates, target) && is_in_a_row(phrase))
            bitset_add(having, target);
        if (++target == 0)
            return;
    }
}

/* Each word's postings are in the order of segment and field, so one pass lines them up. */
static void collect_phrases(struct scope *scope, const struct criterion *criterion,
                            struct bitset candidates, struct bitset having)
{
    struct phrase phrase = {.words = must_calloc(criterion->word_count, sizeof *phrase.words),
                            .count = criterion->word_count};
    size_t *next = must_calloc(criterion->word_count, sizeof *next);
    for (size_t i = 0; i < criterion->words->found_count && !scope->diagnostic.code; i++) {
        const struct word_postings *first = &criterion->words->found[i];
        size_t lined_up = 0;
        for (; lined_up < phrase.count; lined_up++) {
            const struct word *word = &criterion->words[lined_up];
            size_t *at = &next[lined_up];
            while (*at < word->found_count &&
                   (word->found[*at].segment < first->segment ||
                    (word->found[*at].segment == first->segment &&
                     span_compare(word->found[*at].field, first->field) < 0)))
                ++*at;
            if (*at == word->found_count || word->found[*at].segment != first->segment ||
                !span_equal(word->found[*at].field, first->field))
                break;
            phrase.words[lined_up] = word->found[*at].postings;
        }
        if (lined_up == phrase.count) {
            collect_phrase(&phrase, candidates, having);
            scope_check_time(scope);
        }
    }
    free(next);
    free(phrase.starts);
    free(phrase.words);
}

static bool narrow_by_word(struct scope *scope, struct segments segments, const char *field,
                           struct word *word, struct bitset numbers)
{
    struct bitset having = bitset_new(numbers.word_count * 64);
    bool is_exact = find_postings(scope, segments, field, word, having);
    for (size_t i = 0; i < word->found_count; i++)
        postings_collect(word->found[i].postings, having);
    bitset_and(numbers, having);
    bitset_free(&having);
    scope_check_time(scope);
    return is_exact;
}

bool words_narrow(struct scope *scope, struct segments segments, struct criterion *criterion,
                  struct bitset numbers)
{
    bool has_mask = false;
    for (size_t i = 0; i < criterion->word_count; i++)
        has_mask |= criterion->words[i].has_mask;
    bool is_anchored = criterion->starts_value || criterion->ends_value;
    if (has_mask || criterion->word_count == 1) {
        bool is_exact = criterion->word_count == 1 && !is_anchored;
        for (size_t i = 0; i < criterion->word_count; i++) {
            if (criterion->word_count == 1 || !is_any_word(&criterion->words[i]))
                is_exact &= narrow_by_word(scope, segments, criterion->field.name,
                                           &criterion->words[i], numbers);
        }
        return is_exact;
    }
    struct bitset having = bitset_new(numbers.word_count * 64);
    for (size_t i = 0; i < criterion->word_count; i++)
        find_postings(scope, segments, criterion->field.name, &criterion->words[i], having);
    if (criterion->word_count)
        collect_phrases(scope, criterion, numbers, having);
    bitset_and(numbers, having);
    bitset_free(&having);
    return !is_anchored;
}
