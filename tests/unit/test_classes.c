#include "store/batch.h"
#include "store/classes.h"
#include "store/log/packed_tuples.h"
#include "store/log/record.h"
#include "store/vocabulary.h"
#include "tests/unit/support/unit.h"

enum { CLASSES = 40, RECORDS = 150, BATCH = 50, MOST_VALUES = 4 };

static const struct field class_field = {
    .name = CLASS_FIELD, .type = FIELD_CLASS, .is_facet = true};

static struct error err;
static struct arena arena;

/* Bit sets of classes: those at or above each class, and those that each record names. */
static uint64_t at_or_above[CLASSES + 1], named[RECORDS + 1];

/* Some are longer than the index keeps, and differ only at their end. */
static const char *notation_of(uint32_t number)
{
    return arena_printf(&arena, "Ä%0*u", number % 7 ? 1 : 600, number);
}

static void plant_tree(struct txn *txn, uint64_t *seed)
{
    struct outline outline = {0};
    for (uint32_t number = 1; number <= CLASSES; number++) {
        struct topic *topic = outline_topic(&outline, span_of(notation_of(number)));
        outline_add_notation(&outline, topic, span_of(notation_of(number)));
        at_or_above[number] = (uint64_t)1 << number;
        for (uint32_t left = number > 1 ? unit_random(seed, 3) : 0; left; left--) {
            uint32_t parent = 1 + unit_random(seed, number - 1);
            outline_add_parent(&outline, topic, outline.terms[parent - 1]);
            at_or_above[number] |= at_or_above[parent];
        }
    }
    assert_ok(outline_finish(&outline, &err), &err);
    ck_assert_ptr_null(vocabulary_replace(txn, "t", &outline));
    outline_free(&outline);
}

static void add_record(struct store *store, struct batch *batch, uint32_t record, uint64_t *seed)
{
    const char *id = arena_printf(&arena, "%u", record);
    struct entry entry = {.version = {.source = "s", .original_id = id, .prefix = "p"},
                          .key = record_key_of(store, "s", span_of(id)),
                          .xml = span_of("<r/>")};
    struct tuples tuples = {0};
    struct buffer packed = {0};
    named[record] = 0;
    for (uint32_t left = unit_random(seed, MOST_VALUES + 1); left; left--) {
        uint32_t number = 1 + unit_random(seed, CLASSES + 5);
        bool is_ours = unit_random(seed, 5);
        char *value = arena_printf(&arena, "%s:%s", is_ours ? "T" : "u", notation_of(number));
        tuples_add(&tuples, &(struct tuple){.field = class_field, .value = span_of(value)});
        if (is_ours && number <= CLASSES)
            named[record] |= (uint64_t)1 << number;
    }
    tuples_pack(&packed, &tuples, entry.xml);
    entry.tuples = arena_span(&arena, buffer_span(&packed));
    batch_add(batch, &entry);
    buffer_free(&packed);
    tuples_free(&tuples);
}

static bool lies_within(uint32_t record, uint32_t number)
{
    for (uint32_t each = 1; each <= CLASSES; each++) {
        if (named[record] >> each & at_or_above[each] >> number & 1)
            return true;
    }
    return false;
}

static void compare_class(struct txn *txn, uint32_t number, struct bitset chosen, uint32_t count)
{
    struct bitset alone = bitset_new(RECORDS + 1);
    struct bitset beneath = bitset_new(RECORDS + 1);
    class_collect(txn, "t", number, CLASS_ALONE, alone);
    class_collect(txn, "t", number, CLASS_AND_BENEATH, beneath);
    uint32_t wanted = 0;
    for (uint32_t record = 1; record <= RECORDS; record++) {
        ck_assert_int_eq(bitset_has(alone, record), named[record] >> number & 1);
        ck_assert_int_eq(bitset_has(beneath, record), lies_within(record, number));
        wanted += bitset_has(chosen, record) && lies_within(record, number);
    }
    ck_assert_uint_eq(count, wanted);
    for (uint32_t each = 1; each <= CLASSES; each++) {
        struct span value = span_of(arena_printf(&arena, "t:%s", notation_of(each)));
        ck_assert_int_eq(class_holds(txn, "t", number, CLASS_ALONE, value), each == number);
        ck_assert_int_eq(class_holds(txn, "t", number, CLASS_AND_BENEATH, value),
                         at_or_above[each] >> number & 1);
    }
    bitset_free(&alone);
    bitset_free(&beneath);
}

START_TEST(random_trees_match_a_brute_force_count)
{
    uint64_t seed = _i;
    struct store *store;
    assert_ok(store_open(unit_folder(), STORE_WRITE, &store, &err), &err);
    struct bitset chosen = bitset_new(RECORDS + 1);
    struct batch batch = {0};
    for (uint32_t record = 1; record <= RECORDS; record++) {
        add_record(store, &batch, record, &seed);
        if (unit_random(&seed, 3))
            bitset_add(chosen, record);
        if (record % BATCH)
            continue;
        struct txn *txn = txn_write(store);
        batch_append(&batch, txn);
        plant_tree(txn, &seed); /* each replaces the last */
        assert_ok(txn_commit(txn, &err), &err);
        batch_free(&batch);
    }
    struct txn *txn = txn_read(store);
    struct class_counts counts = classes_count(txn, "t", chosen, &arena);
    for (uint32_t number = 1; number <= CLASSES; number++)
        compare_class(txn, number, chosen, class_count_of(counts, number));
    assert_ok(txn_end(txn, &err), &err);
    bitset_free(&chosen);
    store_close(store);
    arena_free(&arena);
}

static const char *term_for(struct txn *txn, const char *value)
{
    struct span term;
    return vocabulary_find_term(txn, "v", span_of(value), &term) ? arena_text(&arena, term) : "";
}

START_TEST(values_find_their_one_term)
{
    static const char *const rows[][3] = {
        {"a", "Été", "shared"}, {"b", "Winter", "Shared"}, {"A", "Spring", "b"}};
    struct outline outline = {0};
    for (size_t i = 0; i < 3; i++) {
        struct topic *topic = outline_topic(&outline, span_of(rows[i][0]));
        outline_add_notation(&outline, topic, span_of(rows[i][0]));
        outline_add_label(&outline, topic, span_of(rows[i][1]), LABEL_PLAIN);
        outline_add_label(&outline, topic, span_of(rows[i][2]), LABEL_SYNONYM);
    }
    struct store *store;
    assert_ok(outline_finish(&outline, &err), &err);
    assert_ok(store_open(unit_folder(), STORE_WRITE, &store, &err), &err);
    struct txn *txn = txn_write(store);
    ck_assert_ptr_eq(vocabulary_replace(txn, "v", &outline), outline.terms[2]);
    ck_assert_str_eq(term_for(txn, "ETE"), "a");
    ck_assert_str_eq(term_for(txn, "A"), "A");
    ck_assert_str_eq(term_for(txn, "B"), "b");
    ck_assert_str_eq(term_for(txn, "shared"), "");
    vocabulary_add_term(txn, "v", span_of("Autumn"));
    vocabulary_add_term(txn, "v", span_of("AUTUMN"));
    ck_assert_str_eq(term_for(txn, "AUTUMN"), "Autumn");
    ck_assert_uint_eq(vocabulary_serial(txn, "v"), 1);
    vocabulary_replace(txn, "v", &outline);
    ck_assert_uint_eq(vocabulary_serial(txn, "v"), 2);
    ck_assert_str_eq(term_for(txn, "Autumn"), "");
    assert_ok(txn_end(txn, &err), &err);
    outline_free(&outline);
    store_close(store);
    arena_free(&arena);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, random_trees_match_a_brute_force_count, 1, 5);
    tcase_add_test(tests, values_find_their_one_term);
}
