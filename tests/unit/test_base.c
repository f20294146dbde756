#include "base/bitset.h"
#include "base/file.h"
#include "base/keyset.h"
#include "base/memory.h"
#include "base/pack.h"
#include "base/text/date.h"
#include "base/text/escape.h"
#include "base/text/json.h"
#include "base/text/utf8.h"
#include "tests/unit/support/unit.h"

#include <time.h>

static struct error err;

static const struct {
    void (*call)(struct buffer *, struct span);
    const char *text, *wanted;
} rewritings[] = {
    {escape_xml_text, "<a>&\"'\t\n\r", "&lt;a&gt;&amp;\"'\t\n&#13;"},
    {escape_xml_text, "sixteen plain ones, then more: <", "sixteen plain ones, then more: &lt;"},
    {escape_xml_text, "é😀\x01\xFF\xEF\xBF\xBE\xE6\x97", "é😀\uFFFD\uFFFD\uFFFD\uFFFD\uFFFD"},
    {escape_xml_attribute, "<&\"'\t\n\r", "&lt;&amp;&quot;'&#9;&#10;&#13;"},
    {unescape_xml, "&amp;lt;&#10;&#65;&nbsp;&", "&lt;\n&#65;&nbsp;&"},
    {escape_url, "oai:a/b c+é%-._~", "oai%3Aa%2Fb%20c%2B%C3%A9%25-._~"},
    {buffer_add_collapsed, " \n a \t\r\n b c ", "a b c"},
};

START_TEST(texts_are_rewritten)
{
    struct buffer out = {0};
    rewritings[_i].call(&out, span_of(rewritings[_i].text));
    ck_assert_str_eq(buffer_text(&out), rewritings[_i].wanted);
    buffer_free(&out);
}

START_TEST(any_bytes_escape_soundly)
{
    static const char alphabet[] = "ab%&<\";\r\n\0\x01\xC3\xA9\xED\xA0\xFF";
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        char bytes[40];
        struct span text = {bytes, unit_random(&seed, sizeof bytes)};
        for (size_t i = 0; i < text.length; i++)
            bytes[i] = alphabet[unit_random(&seed, round % 2 ? 9 : sizeof alphabet)];
        struct buffer escaped = {0}, back = {0};
        escape_url(&escaped, text);
        ck_assert(unescape_percent(&back, buffer_span(&escaped)));
        ck_assert(span_equal(buffer_span(&back), text));
        escaped.length = back.length = 0;
        escape_xml_attribute(&escaped, text);
        ck_assert(utf8_is_xml_text(buffer_span(&escaped)));
        ck_assert_ptr_null(strpbrk(buffer_text(&escaped), "<\"\r\n"));
        unescape_xml(&back, buffer_span(&escaped));
        ck_assert(span_equal(buffer_span(&back), text) == utf8_is_xml_text(text));
        buffer_free(&escaped), buffer_free(&back);
    }
}

START_TEST(a_stray_percent_sign_is_kept_and_reported)
{
    struct buffer out = {0};
    ck_assert(!unescape_percent(&out, span_of("%4a%zz%4")));
    ck_assert_str_eq(buffer_text(&out), "J%zz%4");
    buffer_free(&out);
}

START_TEST(an_error_is_one_printable_line)
{
    error_set(&err, STATUS_FAILED, "a\nb\x1B\xFFé");
    ck_assert_int_eq(error_set(&err, STATUS_USAGE, "in x: %s", err.message), STATUS_USAGE);
    ck_assert_str_eq(err.message, "in x: a b??é");
    error_set(&err, STATUS_FAILED, "%1022sé", "");
    ck_assert(utf8_is_xml_text(span_of(err.message)));
}

static const struct {
    const char *text, *wanted; /* NULL if it is no date */
    bool is_day, is_strict;
} dates[] = {
    {"2000-02-29", "2000-02-29T00:00:00Z", true, true},
    {"0001-01-01T00:00:00Z", "0001-01-01T00:00:00Z", false, true},
    {"9999-12-31T23:59:59Z", "9999-12-31T23:59:59Z", false, true},
    {"20240105", "2024-01-05T00:00:00Z", true, false},
    {"2024/01/05", "2024-01-05T00:00:00Z", true, false},
    {" 2024-01-05 10:20 ", "2024-01-05T10:20:00Z", false, false},
    {"2024-01-05t10:20:30z", "2024-01-05T10:20:30Z", false, false},
    {"2024-01-05T10:20:30.75 UTC", "2024-01-05T10:20:30Z", false, false},
    {"2024-01-05T00:20:30+01:30", "2024-01-04T22:50:30Z", false, false},
    {"20240105T2320-0100", "2024-01-06T00:20:00Z", false, false},
    {"2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z", false, false},
    {.text = ""},
    {.text = "2024-01"},
    {.text = "1900-02-29"},
    {.text = "0000-01-01"},
    {.text = "2024-13-01"},
    {.text = "2024-01-05T"},
    {.text = "2024-01-05T24:00:00Z"},
    {.text = "2024-01-05T10:20:30+01:75"},
    {.text = "2024-01-05T10:20:30Zulu"},
};

START_TEST(dates_are_read)
{
    int64_t moment = 0;
    bool is_day = false;
    struct span text = span_of(dates[_i].text);
    ck_assert_int_eq(date_parse_strict(text, &moment, NULL), dates[_i].is_strict);
    struct date_text got = {""};
    if (date_parse(text, &moment, &is_day))
        got = date_format(moment);
    ck_assert_str_eq(got.text, dates[_i].wanted ? dates[_i].wanted : "");
    ck_assert_int_eq(is_day, dates[_i].is_day);
}

START_TEST(the_calendar_agrees_with_the_c_library)
{
    for (time_t moment = -30000000000; moment < 253402300799; moment += 86400 * 401 + 3727) {
        struct tm parts;
        char wanted[32];
        strftime(wanted, sizeof wanted, "%FT%TZ", gmtime_r(&moment, &parts));
        struct date_text got = date_format(moment);
        int64_t back = 0;
        ck_assert_str_eq(got.text, wanted);
        ck_assert(date_parse_strict(span_of(wanted), &back, NULL) && back == moment);
    }
    struct date_text first = date_format(INT64_MIN), last = date_format(INT64_MAX);
    ck_assert_str_eq(first.text, "0001-01-01T00:00:00Z");
    ck_assert_str_eq(last.text, "9999-12-31T23:59:59Z");
}

/* Keys share a start of up to 80 bytes and hold NULs, to reach every stage of the sort. */
START_TEST(a_keyset_numbers_finds_and_sorts)
{
    struct keyset set = {0};
    uint64_t seed = (uint64_t)_i;
    char bytes[100] = {0};
    size_t shared = (size_t)_i * 20, number = 0;
    for (int round = 0; round < 3000; round++) {
        struct span key = {bytes, shared + unit_random(&seed, 10)};
        for (size_t i = shared; i < key.length; i++)
            bytes[i] = "\0a\xFF"[unit_random(&seed, 3)];
        size_t wanted = 0;
        while (wanted < set.count && !span_equal(keyset_key(&set, wanted), key))
            wanted++;
        ck_assert(keyset_find(&set, key, NULL) == (wanted < set.count));
        ck_assert(keyset_add(&set, key) == wanted && !keyset_add_new(&set, key));
        ck_assert(keyset_find(&set, key, &number) && number == wanted);
    }
    uint32_t *order = keyset_sorted(&set);
    for (size_t i = 1; i < set.count; i++)
        ck_assert(span_compare(keyset_key(&set, order[i - 1]), keyset_key(&set, order[i])) < 0);
    free(order);
    keyset_clear(&set);
    ck_assert(keyset_add_new(&set, (struct span){bytes, shared}) && set.count == 1);
    keyset_free(&set);
}

START_TEST(bitsets_combine)
{
    struct bitset thirds = bitset_new(200), evens = bitset_new(200);
    for (size_t i = 0; i < 200; i++)
        bitset_add(thirds, i / 3 * 3), bitset_add(evens, i / 2 * 2);
    struct bitset set = bitset_copy(thirds);
    bitset_or(set, evens);
    ck_assert_uint_eq(bitset_count(set), 133);
    bitset_subtract(set, evens);
    ck_assert_uint_eq(bitset_count(set), 33);
    bitset_and(thirds, evens);
    bitset_keep_range(thirds, 66, 132);
    uint32_t wanted = 66;
    for (uint32_t number = 0; bitset_next(thirds, &number); number++, wanted += 6)
        ck_assert_uint_eq(number, wanted);
    ck_assert_uint_eq(wanted, 132);
    bitset_free(&set), bitset_free(&thirds), bitset_free(&evens);
}

START_TEST(packed_bytes_are_fixed_and_a_cut_is_noticed)
{
    static const char wanted[] =
        "\xAC\x02\0\x01\x02\x01xy\0\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x01";
    struct buffer out = {0};
    pack_number(&out, 300);
    pack_fixed(&out, 258, 3);
    pack_span(&out, span_of("x"));
    pack_text(&out, "y");
    pack_number(&out, UINT64_MAX);
    ck_assert(span_equal(buffer_span(&out), (struct span){wanted, sizeof wanted - 1}));
    for (size_t length = 0; length <= out.length; length++) {
        struct unpacker in = {.rest = {out.data, length}};
        bool is_whole = unpack_number(&in) == 300;
        is_whole &= unpack_fixed(&in, 3) == 258;
        is_whole &= span_is(unpack_span(&in), "x");
        is_whole &= text_equal(unpack_text(&in), "y");
        is_whole &= unpack_number(&in) == UINT64_MAX;
        ck_assert(is_whole == (length == out.length) && in.damaged != is_whole);
    }
    buffer_free(&out);
}

#define BYTES(text)                                                                                \
    {                                                                                              \
        text, sizeof(text) - 1                                                                     \
    }

static const struct {
    struct span document;
    const char *wanted; /* written again, or the start of the error */
} documents[] = {
    {BYTES("\xEF\xBB\xBF{ \"a\": [1, \"é\"] }\n"), "{\"a\":[1,\"é\"]}"},
    {BYTES("\xFF\xFE[\0\"\0\xE9\0\"\0]\0"), "[\"é\"]"},
    {BYTES("\0[\0]"), "[]"},
    {BYTES(""), "it is empty"},
    {BYTES(" \r\n"), "it is empty"},
    {BYTES("[\"cut\0 short\"]"), "line 1, column 6: remove this NUL"},
    {BYTES("[1,\n\"é\" 2]"), "line 2, column 5: not valid JSON"},
    {BYTES("[\"C:\\users x\"]"), "line 1, column 5: \\u needs four hex digits"},
    {BYTES("[\"a\\u0000b\"]"), "line 1, column 4: \\u needs four hex digits"},
    {BYTES("[\"\\\\users \\u00e9\"]"), "[\"\\\\users é\"]"},
    {BYTES("{} x"), "line 1, column 4: not valid JSON"},
    {BYTES("[\n\"\xE9\"]"), "line 2: the text is not valid UTF-8"},
    {BYTES("{\"a\":[0,{\"b\":1,\"b\":2}]}"), "the key 'a[1].b' stands twice"},
};

START_TEST(json_is_read_or_refused_with_its_place)
{
    cJSON *json;
    struct buffer got = {0};
    if (json_parse(documents[_i].document, &json, &err) == STATUS_OK)
        json_write(&got, json);
    else
        buffer_add(&got, err.message);
    ck_assert_msg(span_starts_with(buffer_span(&got), span_of(documents[_i].wanted)), "got %s",
                  buffer_text(&got));
    cJSON_Delete(json);
    buffer_free(&got);
}

START_TEST(json_members_are_set_and_replaced)
{
    struct buffer out = {0};
    cJSON *json = json_parse_object(span_of("[1]"));
    json_set_text(json, "a", "first");
    json_set(json, "a", json_new_text((struct span){"é\xFF\0\n", 5}));
    json_set_integer(json, "n", -5000000001);
    json_set_date(json, "never", 0);
    json_set_date(json_add_object(json_array_at(json, "list")), "at", 86400);
    json_write(&out, json);
    ck_assert_str_eq(buffer_text(&out), "{\"a\":\"é\uFFFD\uFFFD\\n\",\"n\":-5000000001,\"never\":"
                                        "null,\"list\":[{\"at\":\"1970-01-02T00:00:00Z\"}]}");
    ck_assert_int_eq(json_integer(json, "n"), -5000000001);
    ck_assert(!json_text(json, "n") && !json_text(json, "A") && !json_integer(NULL, "n"));
    cJSON_Delete(json);
    buffer_free(&out);
}

START_TEST(files_are_replaced_and_read_within_a_limit)
{
    struct buffer content = {0};
    char *folder = path_join(unit_folder(), "a/b"), *path = path_join(folder, "file");
    ck_assert_int_eq(file_read(path, 9, &content, &err), STATUS_NOT_FOUND);
    ck_assert_int_eq(file_replace(path, span_of("x"), &err), STATUS_FAILED);
    for (int i = 0; i < 2; i++) {
        assert_ok(folder_make(folder, &err), &err);
        assert_ok(file_replace(path, span_of(i ? "new" : "older"), &err), &err);
    }
    assert_ok(file_read(path, 3, &content, &err), &err);
    ck_assert_str_eq(buffer_text(&content), "new");
    ck_assert_int_eq(file_read(path, 2, &content, &err), STATUS_INVALID);
    ck_assert_int_eq(file_read(folder, 9, &content, &err), STATUS_FAILED);
    ck_assert_int_eq(folder_make(path, &err), STATUS_FAILED);
    free(folder), free(path), buffer_free(&content);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, texts_are_rewritten, 0, COUNT_OF(rewritings));
    tcase_add_test(tests, any_bytes_escape_soundly);
    tcase_add_test(tests, a_stray_percent_sign_is_kept_and_reported);
    tcase_add_test(tests, an_error_is_one_printable_line);
    tcase_add_loop_test(tests, dates_are_read, 0, COUNT_OF(dates));
    tcase_add_test(tests, the_calendar_agrees_with_the_c_library);
    tcase_add_loop_test(tests, a_keyset_numbers_finds_and_sorts, 0, 5);
    tcase_add_test(tests, bitsets_combine);
    tcase_add_test(tests, packed_bytes_are_fixed_and_a_cut_is_noticed);
    tcase_add_loop_test(tests, json_is_read_or_refused_with_its_place, 0, COUNT_OF(documents));
    tcase_add_test(tests, json_members_are_set_and_replaced);
    tcase_add_test(tests, files_are_replaced_and_read_within_a_limit);
}
