#include "base/memory.h"
#include "base/text/date.h"
#include "metamodel/text/fold.h"
#include "metamodel/text/key.h"
#include "tests/unit/support/unit.h"

/* A text, folded whole, and as words. */
static const char *const foldings[][3] = {
    {"", "", ""},
    {" The C-3PO, again! ", " the c-3po, again! ", "the c 3po again "},
    {"Müller Mu\u0308ller", "muller muller", "muller muller "},
    {"Straße ŁÓDŹ Ærø İı", "strasse lodz aero ii", "strasse lodz aero ii "},
    {"ΟΔΌΣ οδός Ёж", "οδοσ οδοσ еж", "οδοσ οδοσ еж "},
    {"ﬁn Ａ² co\u00ADop", "fin a2 coop", "fin a2 coop "},
    {"l’été\u00A0—\u00A0x", "l’ete — x", "l ete x "},
    {"a日本b語。", "a日本b語。", "a 日 本 b 語 "},
    {"がｶﾞか", "か\u3099カ\u3099か", "か\u3099 カ\u3099 か "},
    {"हिंदी", "हिंदी", "हिंदी "},
    {"é\001 \002b", "e\001 \002b", "e\001 \002b "},
    {"a\xFFz", "a\uFFFDz", "a z "},
};

START_TEST(text_is_folded)
{
    struct buffer whole = {0}, words = {0};
    fold_text(&whole, span_of(foldings[_i][0]));
    fold_words(&words, span_of(foldings[_i][0]));
    ck_assert_str_eq(buffer_text(&whole), foldings[_i][1]);
    ck_assert_str_eq(buffer_text(&words), foldings[_i][2]);
    buffer_free(&whole), buffer_free(&words);
}

/* A word that a facet shows must find itself when it is searched for. */
START_TEST(folding_twice_changes_nothing)
{
    struct buffer text = {0}, once = {0}, twice = {0};
    for (uint32_t character = 0x20; character < 0x20000; character++) {
        text.length = once.length = twice.length = 0;
        buffer_add_char(&text, 'a');
        buffer_add_character(&text, character);
        fold_words(&once, buffer_span(&text));
        fold_words(&twice, buffer_span(&once));
        if (!span_equal(buffer_span(&once), buffer_span(&twice)))
            ck_abort_msg("U+%04X: %s, then %s", character, buffer_text(&once), buffer_text(&twice));
    }
    buffer_free(&text), buffer_free(&once), buffer_free(&twice);
}

/* A text, and its first and last day or second. */
static const char *const periods[][3] = {
    {"2020", "2020-01-01", "2020-12-31"},
    {"2020-02", "2020-02-01", "2020-02-29"},
    {"2020-02-03", "2020-02-03", "2020-02-03"},
    {"2020-00-00", "2020-01-01", "2020-12-31"},
    {"2020-02-03T04:05:06+01:00", "2020-02-03T03:05:06Z", "2020-02-03T03:05:06Z"},
    {"[ca. 1850?]", "1850-01-01", "1850-12-31"},
    {"©1999.", "1999-01-01", "1999-12-31"},
    {"c1999", "1999-01-01", "1999-12-31"},
    {"3.5.2020", "2020-05-03", "2020-05-03"},
    {"13/05/2020", "2020-05-13", "2020-05-13"},
    {"05/13/2020", "2020-05-13", "2020-05-13"},
    {"05/2020", "2020-05-01", "2020-05-31"},
    {"Sept. 3rd, 2020", "2020-09-03", "2020-09-03"},
    {"3. März 2020", "2020-03-03", "2020-03-03"},
    {"1er août 1914", "1914-08-01", "1914-08-01"},
    {"5 de mayo de 1862", "1862-05-05", "1862-05-05"},
    {"198-?", "1980-01-01", "1989-12-31"},
    {"19uu", "1900-01-01", "1999-12-31"},
    {"1980s", "1980-01-01", "1989-12-31"},
    {"1990–1995", "1990-01-01", "1995-12-31"},
    {"1990-95", "1990-01-01", "1995-12-31"},
    {"2020-01-15/2020-03", "2020-01-15", "2020-03-31"},
    {"May 1990 to June 1991", "1990-05-01", "1991-06-30"},
    {"0001/9999", "0001-01-01", "9999-12-31"},
};

START_TEST(periods_are_read_and_survive_as_keys)
{
    struct period wanted = {0};
    bool is_day = false;
    ck_assert(date_parse_strict(span_of(periods[_i][1]), &wanted.first, NULL));
    ck_assert(date_parse_strict(span_of(periods[_i][2]), &wanted.last, &is_day));
    struct buffer key = {0};
    ck_assert(value_key(&(struct field){.type = FIELD_DATE}, span_of(periods[_i][0]), &key));
    struct period got = key_period(buffer_span(&key));
    ck_assert_int_eq(got.first, wanted.first);
    ck_assert_int_eq(got.last, wanted.last + (is_day ? SECONDS_PER_DAY - 1 : 0));
    buffer_free(&key);
}

START_TEST(what_is_unclear_is_no_period)
{
    static const char *const texts[] = {
        "",      "?",     "n.d.",  "03/05/2020", "2020-02-30", "2020-13",    "1995-1990",   "0000",
        "12345", "March", "-0500", "1900s",      "5 jui 2020", "31.11.2020", "19th century"};
    struct period period;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(!period_parse(span_of(texts[i]), &period), "%s was read", texts[i]);
}

START_TEST(any_text_gives_an_ordered_period_or_none)
{
    static const char *const pieces[] = {"1990", "2020", "19", "02", "31", "0", "-", "-", "/",
                                         ".",    " ",    "–",  "u",  "s",  "T", ":", "[", "may"};
    uint64_t seed = 1;
    int read = 0;
    struct buffer text = {0};
    for (int round = 0; round < 20000; round++, text.length = 0) {
        for (uint32_t left = unit_random(&seed, 8); left; left--)
            buffer_add(&text, pieces[unit_random(&seed, COUNT_OF(pieces))]);
        struct period period;
        if (period_parse(buffer_span(&text), &period) && ++read)
            ck_assert_msg(period.first <= period.last, "%s", buffer_text(&text));
    }
    ck_assert_int_gt(read, 500);
    buffer_free(&text);
}

static const struct {
    enum field_scheme scheme;
    const char *value, *wanted;
} spellings[] = {
    {SCHEME_NONE, "GER", "ger"},
    {SCHEME_LANGUAGE, "GER", "de"},
    {SCHEME_LANGUAGE, "deu", "de"},
    {SCHEME_LANGUAGE, "Français", "fr"},
    {SCHEME_LANGUAGE, "en_US", "en"},
    {SCHEME_LANGUAGE, "zho-Hant", "zh"},
    {SCHEME_LANGUAGE, "xx-YY", "xx-yy"},
    {SCHEME_LANGUAGE, "", ""},
    {SCHEME_IDENTIFIER, "https://dx.doi.org/10.1000/ABC", "10.1000/abc"},
    {SCHEME_IDENTIFIER, "DOI: 10.1000/abc", "10.1000/abc"},
    {SCHEME_IDENTIFIER, "info:doi/10.1000/abc", "10.1000/abc"},
    {SCHEME_IDENTIFIER, "http://10.example.org/1", "http://10.example.org/1"},
    {SCHEME_IDENTIFIER, "urn:ISBN:3-16-148410-X (pbk.)", "9783161484100"},
    {SCHEME_IDENTIFIER, "ISBN-13: 978-3-16-148410-0", "9783161484100"},
    {SCHEME_IDENTIFIER, "3-16-148410-1", "3-16-148410-1"},
    {SCHEME_IDENTIFIER, "ISSN 2434-561X", "2434561x"},
    {SCHEME_IDENTIFIER, "2434-5611", "2434-5611"},
    {SCHEME_IDENTIFIER, "", ""},
};

START_TEST(codes_get_one_spelling)
{
    struct buffer key = {0};
    struct field field = {.type = FIELD_KEYWORD, .scheme = spellings[_i].scheme};
    buffer_add(&key, "KEPT");
    ck_assert(value_key(&field, span_of(spellings[_i].value), &key));
    ck_assert_mem_eq(key.data, "KEPT", 4);
    ck_assert_str_eq(buffer_text(&key) + 4, spellings[_i].wanted);
    buffer_free(&key);
}

START_TEST(numbers_sort_by_value)
{
    static const char *const texts[] = {"-1e9", "-2", "-0.5", "-0", "1,5", "9", "+10"};
    static const double values[] = {-1e9, -2, -0.5, 0, 1.5, 9, 10};
    static const char *const unread[] = {"", "1,234", "0x10", "nan", "1e999", "12 kg", "-"};
    struct field field = {.type = FIELD_NUMBER};
    struct buffer keys = {0};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        ck_assert(!value_key(&field, span_of(unread[i]), &keys));
        ck_assert(value_key(&field, span_of(texts[i]), &keys));
        const char *key = keys.data + i * 8;
        ck_assert_double_eq(key_number((struct span){key, 8}), values[i]);
        ck_assert(!i || memcmp(key - 8, key, 8) < 0);
    }
    buffer_free(&keys);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, text_is_folded, 0, COUNT_OF(foldings));
    tcase_add_test(tests, folding_twice_changes_nothing);
    tcase_add_loop_test(tests, periods_are_read_and_survive_as_keys, 0, COUNT_OF(periods));
    tcase_add_test(tests, what_is_unclear_is_no_period);
    tcase_add_test(tests, any_text_gives_an_ordered_period_or_none);
    tcase_add_loop_test(tests, codes_get_one_spelling, 0, COUNT_OF(spellings));
    tcase_add_test(tests, numbers_sort_by_value);
}
