#include "base/memory.h"
#include "store/log/packed_tuples.h"
#include "tests/unit/support/unit.h"

static const struct field title = {.name = "title", .type = FIELD_TEXT};
static const struct field shelf = {.name = "shelf", .type = FIELD_KEYWORD, .is_facet = true};

static const char sample_xml[] = "<r><a>plain</a><b> salt &amp;\n pepper </b></r>";

static struct tuple random_tuple(uint64_t *seed)
{
    static const struct {
        const char *text;
        struct xml_range spelled;
    } values[] = {{"plain", {6, 11}},
                  {"salt & pepper", {18, 38}},
                  {"not as spelled", {6, 11}},
                  {"past the end", {40, 400}},
                  {"derived", {0, 0}}};
    struct field fields[] = {
        title, shelf, {"title", FIELD_URI, SCHEME_IDENTIFIER, .is_sort_key = true}};
    uint32_t chosen = unit_random(seed, COUNT_OF(values));
    struct tuple tuple = {.value = span_of(values[chosen].text), .spelled = values[chosen].spelled};
    tuple.field = fields[unit_random(seed, COUNT_OF(fields))];
    tuple.group = (struct span){"\1\0\2\7", 2 * unit_random(seed, 3)};
    return tuple;
}

START_TEST(packed_tuples_round_trip_and_show_a_cut)
{
    uint64_t seed = 1;
    struct span xml = span_of(sample_xml);
    struct tuples given = {.fingerprint = 0xFEDCBA98}, read = {0};
    struct buffer packed = {0};
    for (size_t count = 1; count <= 100; count++) {
        struct tuple tuple = random_tuple(&seed);
        tuples_add(&given, &tuple);
        packed.length = 0;
        tuples_pack(&packed, &given, xml);
        ck_assert(!tuples_unpack((struct span){packed.data, packed.length - 1}, xml, &read));
        ck_assert(tuples_unpack(buffer_span(&packed), xml, &read));
        ck_assert_uint_eq(read.fingerprint, 0xFEDCBA98);
        ck_assert_uint_eq(read.count, count);
        for (size_t i = 0; i < count; i++)
            ck_assert(field_equal(&read.items[i].field, &given.items[i].field) &&
                      span_equal(read.items[i].value, given.items[i].value) &&
                      span_equal(read.items[i].group, given.items[i].group));
    }
    /* Values that the fragment spells are not stored twice. */
    ck_assert(!span_contains(buffer_span(&packed), "plain"));
    ck_assert(!span_contains(buffer_span(&packed), "pepper"));
    ck_assert(!tuples_unpack(buffer_span(&packed), span_of("<r/>"), &read));
    buffer_free(&packed);
    tuples_free(&given);
    tuples_free(&read);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, packed_tuples_round_trip_and_show_a_cut);
}
