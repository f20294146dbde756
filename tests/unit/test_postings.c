/* Postings of every density, written and read back, against plain arrays. */
#include "base/memory.h"
#include "store/index/lexicon.h"
#include "store/index/postings_writer.h"
#include "tests/unit/support/unit.h"

enum { PLACES = 700, MOST_REPEATS = 40, ROUNDS = 60 };

struct sample {
    struct segment segment;
    uint32_t frequencies[PLACES];
    uint32_t positions[PLACES][MOST_REPEATS];
    struct segment_rows rows;
    struct postings postings;
};

static void fill_place(struct sample *sample, struct postings_writer *writer, uint32_t place,
                       bool is_word, uint64_t *seed)
{
    uint32_t repeats = 1 + unit_random(seed, unit_random(seed, 3) ? 2 : MOST_REPEATS);
    for (uint32_t i = 0, position = 0; i < repeats; i++) {
        position += is_word ? 1 + unit_random(seed, 300) : 0;
        sample->positions[place][i] = position;
        buffer_add(&writer->pending, is_word ? "word" : "value");
        postings_writer_add(writer, place, position);
    }
    sample->frequencies[place] = is_word ? repeats : 1;
}

/* One term, in anything from one place to all of them. */
static struct sample *sample_new(bool is_word, uint64_t *seed)
{
    static const uint32_t rarities[] = {1, 2, 5, 11, 14, 100, 100000};
    uint32_t rarity = rarities[unit_random(seed, COUNT_OF(rarities))];
    uint32_t certain = unit_random(seed, PLACES);
    struct sample *sample = must_calloc(1, sizeof *sample);
    struct postings_writer writer = {0};
    struct terms terms;
    sample->segment = (struct segment){.first = 1 + unit_random(seed, 130), .count = PLACES};
    for (uint32_t place = 0; place < PLACES; place++) {
        if (place == certain || !unit_random(seed, rarity))
            fill_place(sample, &writer, place, is_word, seed);
    }
    postings_writer_finish(&writer, &sample->rows);
    postings_writer_free(&writer);
    terms_open_chunk(&terms, NULL, &sample->segment, sample->rows.items->value);
    ck_assert(terms_next(&terms));
    sample->postings = terms.postings;
    return sample;
}

static void sample_free(struct sample *sample)
{
    segment_rows_free(&sample->rows);
    free(sample);
}

static void check_some_positions(struct sample *sample, uint32_t place, uint64_t *seed)
{
    uint32_t count = unit_random(seed, sample->frequencies[place] + 1);
    postings_seek_positions(&sample->postings);
    for (uint32_t i = 0, position = 0; i < count; i++) {
        position += postings_position_step(&sample->postings);
        ck_assert_uint_eq(position, sample->positions[place][i]);
    }
}

START_TEST(skipping_finds_each_place_with_its_positions)
{
    uint64_t seed = 7;
    size_t dense_count = 0;
    for (int round = 0; round < ROUNDS; round++) {
        struct sample *sample = sample_new(_i, &seed);
        dense_count += sample->postings.dense.next != NULL;
        for (uint32_t place = 0;; place++) {
            place += unit_random(&seed, 4) ? 0 : unit_random(&seed, 150);
            bool is_found = postings_skip_to(&sample->postings, sample->segment.first + place);
            while (place < PLACES && !sample->frequencies[place])
                place++;
            ck_assert_int_eq(is_found, place < PLACES);
            if (!is_found)
                break;
            ck_assert_uint_eq(sample->postings.number, sample->segment.first + place);
            ck_assert_uint_eq(sample->postings.frequency, sample->frequencies[place]);
            if (_i && unit_random(&seed, 2))
                check_some_positions(sample, place, &seed);
        }
        ck_assert(!postings_next(&sample->postings));
        sample_free(sample);
    }
    ck_assert(dense_count > 0 && dense_count < ROUNDS);
}

START_TEST(collecting_and_scoring_agree_with_the_frequencies)
{
    uint64_t seed = 11;
    uint32_t by_frequency[HIGH_FREQUENCY + 1];
    for (uint32_t i = 0; i <= HIGH_FREQUENCY; i++)
        by_frequency[i] = 10 * i;
    for (int round = 0; round < ROUNDS; round++) {
        struct sample *sample = sample_new(_i, &seed);
        uint32_t first = sample->segment.first;
        struct bitset having = bitset_new(first + PLACES);
        struct bitset hits = bitset_new(first + PLACES);
        uint32_t scores[PLACES] = {0};
        for (uint32_t number = 0; number < first + PLACES; number++) {
            if (round % 2 || unit_random(&seed, 3))
                bitset_add(hits, number);
        }
        postings_collect(sample->postings, having);
        postings_add_scores(sample->postings, &sample->segment, hits, by_frequency, scores);
        ck_assert_uint_eq(bitset_count(having), sample->postings.count);
        for (uint32_t place = 0; place < PLACES; place++) {
            size_t counted = size_min(sample->frequencies[place], HIGH_FREQUENCY);
            ck_assert_int_eq(bitset_has(having, first + place), counted > 0);
            ck_assert_uint_eq(scores[place], bitset_has(hits, first + place) ? 10 * counted : 0);
        }
        bitset_free(&having);
        bitset_free(&hits);
        sample_free(sample);
    }
}

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, skipping_finds_each_place_with_its_positions, 0, 2);
    tcase_add_loop_test(tests, collecting_and_scoring_agree_with_the_frequencies, 0, 2);
}
