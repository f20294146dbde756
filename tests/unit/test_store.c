#include "base/file.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "store/batch.h"
#include "store/index/column.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"
#include "store/index/verify.h"
#include "store/log/newest.h"
#include "store/log/packed_tuples.h"
#include "store/log/record.h"
#include "tests/unit/support/unit.h"

#include <unistd.h>

enum { RECORDS = 60, WORDS = 7, SHELVES = 5, ROUNDS = 30, LARGEST_BATCH = 20 };

static const struct field title = {.name = "title", .type = FIELD_TEXT};
static const struct field shelf = {.name = "shelf", .type = FIELD_KEYWORD, .is_facet = true};

static struct error err;
static struct arena arena;

static struct store *open_store(enum store_mode mode)
{
    struct store *store;
    assert_ok(store_open(unit_folder(), mode, &store, &err), &err);
    return store;
}

static void close_store(struct store *store)
{
    store_close(store);
    arena_free(&arena);
}

/* With no title, a tombstone. */
static struct entry entry_of(struct store *store, const char *id, const char *words,
                             const char *mark)
{
    struct entry entry = {.version = {.source = "s", .original_id = id, .prefix = "p"},
                          .key = record_key_of(store, "s", span_of(id))};
    if (!words) {
        entry.version.flags = VERSION_DELETED;
        return entry;
    }
    struct tuples tuples = {0};
    struct buffer packed = {0};
    entry.xml = span_of(arena_printf(&arena, "<t>%s</t>", words));
    tuples_add(&tuples, &(struct tuple){title, span_of(words), .spelled = {3, 3 + strlen(words)}});
    tuples_add(&tuples, &(struct tuple){.field = shelf, .value = span_of(mark)});
    tuples_pack(&packed, &tuples, entry.xml);
    entry.tuples = arena_span(&arena, buffer_span(&packed));
    buffer_free(&packed);
    tuples_free(&tuples);
    return entry;
}

static void commit(struct store *store, struct batch *batch)
{
    struct txn *txn = txn_write(store);
    batch_append(batch, txn);
    assert_ok(txn_commit(txn, &err), &err);
    batch_free(batch);
}

static void commit_one(struct store *store, const char *id, const char *words, const char *mark)
{
    struct batch batch = {0};
    struct entry entry = entry_of(store, id, words, mark);
    batch_add(&batch, &entry);
    commit(store, &batch);
}

/* How often the title of a version has a word, by the index. */
static uint32_t frequency_of(struct txn *txn, uint32_t number, const char *word)
{
    struct segments segments = segments_in(txn, (struct range){number, number + 1}, &arena);
    ck_assert_uint_eq(segments.count, 1);
    struct buffer term = {0};
    struct terms terms;
    uint32_t frequency = 0;
    term_of_word(&term, span_of(word), title.name);
    for (terms_open(&terms, txn, segments.items, buffer_span(&term)); terms_next(&terms);) {
        while (postings_next(&terms.postings))
            frequency += terms.postings.number == number ? terms.postings.frequency : 0;
    }
    buffer_free(&term);
    return frequency;
}

static struct bitset on_shelf(struct txn *txn, const char *mark)
{
    struct buffer key = {0};
    ck_assert(index_key(&shelf, span_of(mark), &key));
    struct bitset found = index_select(txn, CURRENT_ALL, whole_log, shelf.name, buffer_span(&key));
    buffer_free(&key);
    return found;
}

static void count_problem(void *count, uint32_t number, const char *problem)
{
    (void)number, (void)problem;
    ++*(size_t *)count;
}

static size_t index_problems(struct txn *txn)
{
    struct segments segments = segments_in(txn, whole_log, &arena);
    size_t problems = 0;
    uint32_t covered = 1;
    for (size_t i = 0; i < segments.count; covered += segments.items[i++].count) {
        ck_assert_uint_eq(segments.items[i].first, covered);
        segment_verify(txn, &segments.items[i], count_problem, &problems);
    }
    ck_assert_uint_eq(covered, log_end(txn));
    return problems;
}

/* The newest version of a record, as the store should have it. */
struct model {
    const char *id, *words, *mark;
    uint32_t number, previous, version, frequencies[WORDS];
    bool was_public, is_unpublished;
};

static struct entry change(struct store *store, struct model *model, uint32_t number,
                           uint64_t *seed)
{
    memset(model->frequencies, 0, sizeof model->frequencies);
    model->words = NULL;
    for (uint32_t left = unit_random(seed, 5); left; left--) {
        uint32_t word = unit_random(seed, WORDS);
        model->frequencies[word]++;
        model->words = model->words ? arena_printf(&arena, "%s w%u", model->words, word)
                                    : arena_printf(&arena, "w%u", word);
    }
    model->mark = arena_printf(&arena, "Shelf %u", unit_random(seed, SHELVES));
    model->is_unpublished = unit_random(seed, 6) == 0;
    model->previous = model->number;
    model->number = number;
    struct entry entry = entry_of(store, model->id, model->words, model->mark);
    entry.version.version = ++model->version;
    entry.version.flags |= (model->was_public ? VERSION_WAS_PUBLIC : 0) |
                           (model->is_unpublished ? VERSION_UNPUBLISHED : 0);
    model->was_public |= model->words && !model->is_unpublished;
    return entry;
}

static void assert_logged(struct txn *txn, const struct model *model)
{
    struct record record = {0};
    struct version version;
    ck_assert(log_newest(txn, "s", span_of(model->id), &version));
    ck_assert_uint_eq(version.number, model->number);
    ck_assert_uint_eq(version.previous, model->previous);
    ck_assert_uint_eq(version.version, model->version);
    ck_assert_str_eq(version.original_id, model->id);
    ck_assert(record_read(txn, model->number, &record));
    ck_assert(span_is(record_xml(txn, &record),
                      model->words ? arena_printf(&arena, "<t>%s</t>", model->words) : ""));
    ck_assert(span_is(tuples_first(record_tuples(txn, &record), title.name), model->words));
    record_free(&record);
}

static void assert_indexed(struct txn *txn, const struct model *model)
{
    for (uint32_t word = 0; word < WORDS; word++)
        ck_assert_uint_eq(frequency_of(txn, model->number, arena_printf(&arena, "w%u", word)),
                          model->frequencies[word]);
    struct range range = {model->number, model->number + 1};
    struct column column = column_open(txn, segments_in(txn, range, &arena).items, shelf.name);
    uint32_t value;
    column_seek(&column, model->number);
    if (model->words) {
        ck_assert(column_next(&column, &value));
        ck_assert(span_is(column_value(&column, value).label, model->mark));
    }
    ck_assert(!column_next(&column, &value));
}

/* Frees `found`. */
static void assert_members(struct bitset found, const struct model *models, const bool *wanted)
{
    size_t count = 0;
    for (size_t i = 0; i < RECORDS; count += wanted[i++])
        ck_assert(bitset_has(found, models[i].number) == wanted[i]);
    ck_assert_uint_eq(bitset_count(found), count);
    bitset_free(&found);
}

static void assert_selections(struct txn *txn, const struct model *models)
{
    bool wanted[CURRENT_PUBLIC + 1][RECORDS], shelved[RECORDS];
    for (size_t i = 0; i < RECORDS; i++) {
        wanted[CURRENT_ALL][i] = models[i].number;
        wanted[CURRENT_LIVE][i] = models[i].words;
        wanted[CURRENT_LISTED][i] = models[i].was_public;
        wanted[CURRENT_PUBLIC][i] = models[i].words && !models[i].is_unpublished;
    }
    for (enum standing standing = CURRENT_ALL; standing <= CURRENT_PUBLIC; standing++)
        assert_members(current_numbers(txn, standing, whole_log), models, wanted[standing]);
    for (uint32_t number = 0; number < SHELVES; number++) {
        const char *mark = arena_printf(&arena, "Shelf %u", number);
        for (size_t i = 0; i < RECORDS; i++)
            shelved[i] = models[i].words && text_equal(models[i].mark, mark);
        assert_members(on_shelf(txn, mark), models, shelved);
    }
}

/* Returns the count of segments. */
static size_t assert_matches(struct store *store, const struct model *models)
{
    struct txn *txn = txn_read(store);
    for (const struct model *model = models; model < models + RECORDS; model++) {
        if (model->number) {
            assert_logged(txn, model);
            assert_indexed(txn, model);
        }
    }
    assert_selections(txn, models);
    ck_assert_uint_eq(index_problems(txn), 0);
    size_t count = segments_in(txn, whole_log, &arena).count;
    assert_ok(txn_end(txn, &err), &err);
    return count;
}

START_TEST(random_batches_match_a_model)
{
    uint64_t seed = _i;
    struct store *store = open_store(STORE_WRITE);
    struct model models[RECORDS] = {0};
    for (size_t i = 0; i < RECORDS; i++)
        models[i].id = arena_printf(&arena, "oai:example.org:%zu", i);
    for (uint32_t round = 0, next = 1; round < ROUNDS; round++) {
        struct batch batch = {0};
        for (uint32_t first = next, left = 1 + unit_random(&seed, LARGEST_BATCH); left; left--) {
            struct model *model = &models[unit_random(&seed, RECORDS)];
            struct entry entry = change(store, model, next++, &seed);
            if (model->previous >= first)
                entry.follows = model->previous - first + 1;
            else
                entry.version.previous = model->previous;
            batch_add(&batch, &entry);
        }
        commit(store, &batch);
        if (unit_random(&seed, 2))
            assert_ok(segments_merge(store, &err), &err);
        assert_matches(store, models);
    }
    store_close(store);
    store = open_store(STORE_READ);
    ck_assert_uint_lt(assert_matches(store, models), ROUNDS / 2);
    close_store(store);
}

START_TEST(verifying_notices_lost_postings_and_columns)
{
    struct store *store = open_store(STORE_WRITE);
    commit_one(store, "a", "one two", "mark");
    struct txn *txn = txn_write(store);
    ck_assert_uint_eq(index_problems(txn), 0);
    table_delete_all(txn, _i ? TABLE_COLUMNS : TABLE_POSTINGS, span_of(""));
    ck_assert_uint_eq(index_problems(txn), 1);
    txn_end(txn, NULL);
    close_store(store);
}

static const int lengths[] = {LONGEST_TERM_PART, LONGEST_TERM_PART + 1, LONGEST_KEY + 1, 70000};

START_TEST(long_ids_and_terms_that_differ_at_the_end_stay_apart)
{
    struct store *store = open_store(STORE_WRITE);
    const char *texts[2];
    for (int i = 0; i < 2; i++) {
        texts[i] = arena_printf(&arena, "x%0*d", lengths[_i] - 1, i);
        commit_one(store, texts[i], texts[i], texts[i]);
    }
    struct txn *txn = txn_read(store);
    for (uint32_t i = 0; i < 2; i++) {
        assert_logged(txn, &(struct model){.id = texts[i], .words = texts[i], .number = i + 1});
        ck_assert_uint_eq(frequency_of(txn, i + 1, texts[i]), 1);
        ck_assert_uint_eq(frequency_of(txn, i + 1, texts[1 - i]), 0);
        struct bitset found = on_shelf(txn, texts[i]);
        ck_assert(bitset_has(found, i + 1) && bitset_count(found) == 1);
        bitset_free(&found);
    }
    ck_assert_uint_eq(index_problems(txn), 0);
    assert_ok(txn_end(txn, &err), &err);
    close_store(store);
}

START_TEST(newer_format_is_refused)
{
    struct store *store = open_store(STORE_WRITE);
    struct txn *txn = txn_write(store);
    meta_set_number(txn, "format", STORE_FORMAT + 1);
    assert_ok(txn_commit(txn, &err), &err);
    store_close(store);
    for (enum store_mode mode = STORE_READ; mode <= STORE_EXCLUSIVE; mode++) {
        ck_assert_int_eq(store_open(unit_folder(), mode, &store, &err), STATUS_FAILED);
        ck_assert_ptr_null(store);
        ck_assert_ptr_nonnull(strstr(err.message, "use a newer garner"));
    }
}

START_TEST(reading_an_empty_home_creates_nothing)
{
    struct store *store = open_store(STORE_READ);
    struct txn *txn = txn_read(store);
    ck_assert_uint_eq(log_end(txn), 1);
    assert_ok(txn_end(txn, &err), &err);
    ck_assert_int_ne(access(arena_printf(&arena, "%s/store", unit_folder()), F_OK), 0);
    close_store(store);
}

START_TEST(stamped_write_holds_back_the_settled_time_until_it_ends)
{
    struct store *store = open_store(STORE_WRITE);
    struct txn *txn = txn_write(store);
    int64_t stamp = txn_stamp(txn);
    while (date_now() <= stamp)
        usleep(10000);
    ck_assert_int_le(store_settled_time(store), stamp);
    assert_ok(_i ? txn_commit(txn, &err) : txn_end(txn, &err), &err);
    ck_assert_int_gt(store_settled_time(store), stamp);
    close_store(store);
}

START_TEST(stamps_never_undercut_a_time_that_was_handed_out)
{
    int64_t tomorrow = date_now() + SECONDS_PER_DAY;
    char bytes[8];
    pack_fixed_at(bytes, tomorrow, sizeof bytes);
    store_close(open_store(STORE_WRITE));
    const char *clock = arena_printf(&arena, "%s/store/clock", unit_folder());
    assert_ok(file_replace(clock, (struct span){bytes, sizeof bytes}, &err), &err);
    struct store *store = open_store(STORE_WRITE);
    commit_one(store, "a", "one", "mark");
    struct txn *txn = txn_read(store);
    ck_assert_int_eq(store_settled_time(store), tomorrow);
    ck_assert_uint_eq(log_number_at(txn, tomorrow), 1);
    ck_assert_uint_eq(log_number_at(txn, tomorrow + 1), 2);
    txn_end(txn, NULL);
    close_store(store);
}

START_TEST(newest_numbers_hold_while_keys_move_between_their_tables)
{
    enum { KEYS = 900, MOST_RECENT = 300 };
    uint32_t numbers[KEYS] = {0};
    uint64_t seed = 3;
    struct store *store = open_store(STORE_WRITE);
    for (uint32_t round = 0, number = 1; round < ROUNDS; round++) {
        struct txn *txn = txn_write(store);
        size_t distinct = 0;
        for (uint32_t left = unit_random(&seed, 2 * MOST_RECENT); left; left--) {
            uint32_t id = unit_random(&seed, KEYS);
            numbers[id] = number++;
            newest_put(txn, record_key_of(store, "s", (struct span){(char *)&id, 4}), numbers[id]);
        }
        newest_settle(txn, MOST_RECENT);
        ck_assert_uint_le(table_count(txn, TABLE_RECENT_IDS), MOST_RECENT);
        for (uint32_t id = 0; id < KEYS; id++) {
            struct record_key key = record_key_of(store, "s", (struct span){(char *)&id, 4});
            ck_assert_uint_eq(log_newest_number(txn, key), numbers[id]);
            distinct += numbers[id] > 0;
        }
        ck_assert_uint_eq(newest_count(txn), distinct);
        assert_ok(txn_commit(txn, &err), &err);
    }
    close_store(store);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, newest_numbers_hold_while_keys_move_between_their_tables);
    tcase_add_loop_test(tests, random_batches_match_a_model, 1, 5);
    tcase_add_loop_test(tests, verifying_notices_lost_postings_and_columns, 0, 2);
    tcase_add_loop_test(tests, long_ids_and_terms_that_differ_at_the_end_stay_apart, 0,
                        COUNT_OF(lengths));
    tcase_add_test(tests, newer_format_is_refused);
    tcase_add_test(tests, reading_an_empty_home_creates_nothing);
    tcase_add_loop_test(tests, stamped_write_holds_back_the_settled_time_until_it_ends, 0, 2);
    tcase_add_test(tests, stamps_never_undercut_a_time_that_was_handed_out);
}
