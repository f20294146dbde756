#include "search/rank.h"

#include "base/memory.h"
#include "metamodel/dublin_core.h"
#include "search/words.h"
#include "store/log/newest.h"

#include <math.h>

enum { SCORE_SCALE = 100 };

/* Repeats of a word count for less and less, as in BM25, and never as much as its being in a title.
 */
static const double saturation = 1.2;

enum field_class { OTHER_FIELD, NAME_OR_SUBJECT, TITLE, FIELD_CLASSES };
static const double field_weights[FIELD_CLASSES] = {1, 2, 6};

struct ranked_word {
    const struct word_postings *next, *end;
    uint32_t by_frequency[FIELD_CLASSES][HIGH_FREQUENCY + 1];
};

static enum field_class class_of(struct span field)
{
    const char *name = field.length == 1 && *field.data >= 1 && *field.data <= DUBLIN_CORE_COUNT
                           ? dublin_core_names[*field.data - 1]
                           : "";
    return text_equal(name, "title")                                    ? TITLE
           : text_equal(name, "creator") || text_equal(name, "subject") ? NAME_OR_SUBJECT
                                                                        : OTHER_FIELD;
}

static void weigh(struct ranked_word *ranked, const struct word *word, double record_count)
{
    double having = 0;
    for (size_t i = 0; i < word->found_count; i++)
        having += word->found[i].postings.count;
    double rarity = log(1 + record_count / fmax(having, 1));
    for (size_t kind = 0; kind < FIELD_CLASSES; kind++) {
        double weight = SCORE_SCALE * rarity * field_weights[kind] * (saturation + 1);
        for (unsigned frequency = 1; frequency <= HIGH_FREQUENCY; frequency++)
            ranked->by_frequency[kind][frequency] =
                1 + (uint32_t)(weight * frequency / (frequency + saturation));
    }
    ranked->next = word->found;
    ranked->end = word->found + word->found_count;
}

static void add_words(struct scope *scope, const struct criterion *criterion,
                      struct ranking *ranking)
{
    if (criterion->left)
        add_words(scope, criterion->left, ranking);
    if (criterion->right && criterion->kind != MATCH_NOT)
        add_words(scope, criterion->right, ranking);
    for (size_t i = 0; i < criterion->word_count; i++) {
        if (!criterion->words[i].found_count)
            continue;
        ranking->words =
            arena_extend(scope->arena, ranking->words, ranking->word_count, sizeof *ranking->words);
        weigh(&ranking->words[ranking->word_count++], &criterion->words[i],
              (double)newest_count_roughly(scope->txn));
    }
}

struct ranking ranking_new(struct scope *scope, const struct query *query)
{
    struct ranking ranking = {0};
    bool is_wanted = !query->sort_key_count;
    for (size_t i = 0; i < query->sort_key_count; i++)
        is_wanted |= query->sort_keys[i].index.kind == INDEX_ALL_TEXT;
    if (is_wanted)
        add_words(scope, query->root, &ranking);
    if (ranking.word_count) {
        ranking.scores = must_malloc(MOST_IN_SEGMENT * sizeof *ranking.scores);
        arena_adopt(scope->arena, ranking.scores, free);
    }
    return ranking;
}

void ranking_score(struct ranking *ranking, const struct segment *segment, struct bitset hits)
{
    if (!ranking->word_count)
        return;
    for (uint32_t place = 0; place < segment->count; place += 64) {
        if (bitset_word_from(hits, segment->first + place))
            memset(ranking->scores + place, 0, 64 * sizeof *ranking->scores);
    }
    for (struct ranked_word *word = ranking->words; word < ranking->words + ranking->word_count;
         word++) {
        for (; word->next < word->end && word->next->segment <= segment->first; word->next++) {
            if (word->next->segment == segment->first)
                postings_add_scores(word->next->postings, segment, hits,
                                    word->by_frequency[class_of(word->next->field)],
                                    ranking->scores);
        }
    }
}
