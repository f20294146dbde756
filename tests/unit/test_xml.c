#include "base/buffer.h"
#include "base/memory.h"
#include "base/text/escape.h"
#include "base/xml/scan.h"
#include "tests/unit/support/unit.h"

#include <stdio.h>

static struct error err;

/* Logs what a scan reports. An element's name tells the step to take. */
static enum xml_step log_start(void *log, const struct xml_tag *tag)
{
    if (text_equal(tag->name, "skip"))
        return XML_SKIP;
    if (text_equal(tag->name, "stop"))
        return XML_STOP;
    if (text_equal(tag->name, "page"))
        return XML_ENTER;
    if (!text_equal(tag->name, "enter"))
        return XML_CAPTURE;
    buffer_printf(log, "(%u %.*s:", tag->depth, SPAN_ARGS(xml_tag_value(tag, "id")));
    return XML_ENTER;
}

static void log_text(void *log, struct span text)
{
    buffer_add_span(log, text);
}

static enum status log_end(void *log, const char *name, unsigned depth, struct error *error)
{
    (void)error;
    if (text_equal(name, "enter"))
        buffer_printf(log, ":%u)", depth);
    return STATUS_OK;
}

static enum status log_fragment(void *log, const struct xml_fragment *fragment, struct error *error)
{
    if (text_equal(fragment->nodes->name, "unwanted"))
        return error_set(error, STATUS_CONFLICT, "not wanted");
    buffer_add_span(log, fragment->xml);
    return STATUS_OK;
}

static enum status log_refusal(void *log, const char *reason, struct error *error)
{
    (void)error;
    buffer_printf(log, "[%s]", reason);
    return STATUS_OK;
}

static struct xml_visitor logger(struct buffer *log)
{
    return (struct xml_visitor){log_start, log_text, log_end, log_fragment, log_refusal, log};
}

static void assert_scan(struct span document, enum status status, const char *wanted)
{
    struct buffer log = {0};
    struct xml_visitor visitor = logger(&log);
    err.message[0] = '\0';
    ck_assert_msg(xml_scan(document, &visitor, &err) == status, "%.200s: got %.200s; %s",
                  document.data, buffer_text(&log), err.message);
    if (status == STATUS_OK)
        ck_assert_str_eq(buffer_text(&log), wanted);
    else
        ck_assert_msg(strstr(err.message, wanted), "\"%s\" lacks \"%s\"", err.message, wanted);
    buffer_free(&log);
}

#define DECLARED(encoding) "<?xml version='1.0' encoding='" encoding "'?>"
#define ENTITY(value) "<!DOCTYPE r [<!ENTITY e '" value "'>]>"

static const char *const sound[][2] = {
    {"<enter id='a&amp;b'>x<skip>y<r/></skip><enter/><r/>z</enter>", "(0 a&b:x(1 ::1)<r/>z:0)"},
    {"<page><r/><stop/><r/></broken>", "<r/>"},
    {"<r  a = 'x\"y' ><b></b ><c><![CDATA[]]></c></r>", "<r a=\"x&quot;y\"><b/><c/></r>"},
    {"<r>a<![CDATA[<&]]]]><![CDATA[>]]>&#65;&apos;</r>", "<r>a&lt;&amp;]]&gt;A'</r>"},
    {"<r a='1\n2&#10;&#9;&#38;lt;'>3\r\n4&#13;</r>", "<r a=\"1 2&#10;&#9;&amp;lt;\">3\n4&#13;</r>"},
    {"<!--a--><r><!--b--><?c d?><?e?></r><!--f-->", "<r><!--b--><?c d?><?e?></r>"},
    /* Namespaces of the envelope. */
    {"<page xmlns='D' xmlns:a='A' xmlns:b='B'><r><a:s/></r><r/></page>",
     "<r xmlns=\"D\" xmlns:a=\"A\"><a:s/></r><r xmlns=\"D\"/>"},
    {"<page xmlns:a='A'><r a:b='1' xml:lang='en'/></page>",
     "<r xmlns:a=\"A\" a:b=\"1\" xml:lang=\"en\"/>"},
    {"<page xmlns:a='A'><r><a:s xmlns:a='B'/><a:t/></r></page>",
     "<r xmlns:a=\"A\"><a:s xmlns:a=\"B\"/><a:t/></r>"},
    {"<page xmlns:a='A'><page xmlns:a='B'><a:r/></page><a:r/></page>",
     "<a:r xmlns:a=\"B\"/><a:r xmlns:a=\"A\"/>"},
    {"<page xmlns:t='T'><r type='t:URI' see='http://x'/></page>",
     "<r xmlns:t=\"T\" type=\"t:URI\" see=\"http://x\"/>"},
    {"<page xmlns:a='A'><a:r><bare/></a:r></page>", "<a:r xmlns:a=\"A\" xmlns=\"\"><bare/></a:r>"},
    {"<page xmlns:a='x y?a&amp;b'><a:r/></page>", "<a:r xmlns:a=\"x y?a&amp;b\"/>"},
    /* Entities. */
    {ENTITY("caf&#233;") "<r a='&e;'>&e; &e;</r>", "<r a=\"café\">café café</r>"},
    {"<!DOCTYPE r [<!ENTITY a 'x&amp;'><!ENTITY b '&a;&a;'>]><r c='&b;'>&b;</r>",
     "<r c=\"x&amp;x&amp;\">x&amp;x&amp;</r>"},
    {ENTITY("a\nb&#38;#10;") "<r a='&e;'>&e;</r>", "<r a=\"a b&#10;\">a\nb\n</r>"},
    {ENTITY("urn:x") "<r xmlns='&e;'/>", "<r xmlns=\"urn:x\"/>"},
    {ENTITY("") "<r a='&e;'>&e;</r>", "<r a=\"\"/>"},
    {"<!DOCTYPE r SYSTEM 'absent.dtd'><r/>", "<r/>"},
    /* Encodings. */
    {"\xEF\xBB\xBF<r>é</r>", "<r>é</r>"},
    {DECLARED("ISO-8859-1") "<r>\xE9</r>", "<r>é</r>"},
    {DECLARED("windows-1252") "<r>\x80</r>", "<r>€</r>"},
    {DECLARED("Shift_JIS") "<r>\x93\xFA</r>", "<r>日</r>"},
};

START_TEST(sound_documents_give_canonical_fragments)
{
    assert_scan(span_of(sound[_i][0]), STATUS_OK, sound[_i][1]);
}

static const char *const broken[][2] = {
    {"", "line 1: "},
    {"<page><r/>\n<r>", "line 2: "},
    {"<r>\n\n</s>", "line 3: Opening and ending tag mismatch"},
    {"<r/><r/>", "Extra content"},
    {"<a:r/>", "prefix a"},
    {"<r a='1' a='2'/>", "redefined"},
    {"<r>&nbsp;</r>", "nbsp"},
    {"<r>\x01</r>", "line 1: "},
    {"<r>&#1;</r>", "line 1: "},
    {"<r>\xE9 and on</r>", "UTF-8"},
    {"<r>\xED\xA0\x80</r>", "line 1: "},
    {DECLARED("no-such") "<r/>", "no-such"},
    {DECLARED("Shift_JIS") "<r>\x93\x20\xFF\xFF</r>", "line 1: "},
    {ENTITY("<b/>") "<r>&e;</r>", "'e'"},
    {ENTITY("&e;") "<r>&e;</r>", "'e'"},
    {ENTITY("&#38;#1;") "<r a='&e;'/>", "'e'"},
    {ENTITY("&#38;#xD800;") "<r a='&e;'/>", "'e'"},
    {ENTITY("x&#38;") "<r a='&e;'/>", "'e'"},
    {"<!DOCTYPE r SYSTEM 'absent.dtd'><r>&e;</r>", "'e'"},
    {"<!DOCTYPE r SYSTEM 'absent.dtd'><r a='&e;'/>", "'e'"},
};

START_TEST(broken_documents_name_line_and_cause)
{
    assert_scan(span_of(broken[_i][0]), STATUS_INVALID, broken[_i][1]);
}

START_TEST(utf_16_is_read)
{
    assert_scan((struct span){"\xFF\xFE<\0r\0>\0\xE9\0<\0/\0r\0>\0", 18}, STATUS_OK, "<r>é</r>");
    assert_scan((struct span){"\xFE\xFF\0<\0r\0>\0\xE9\0<\0/\0r\0>", 18}, STATUS_OK, "<r>é</r>");
}

START_TEST(a_callback_ends_the_scan_with_its_status)
{
    assert_scan(span_of("<page><unwanted/><r></page>"), STATUS_CONFLICT, "not wanted");
}

START_TEST(an_external_entity_is_not_read)
{
    char text[256];
    snprintf(text, sizeof text, "%s/entity", unit_folder());
    FILE *file = fopen(text, "w");
    ck_assert(file && fputs("content", file) >= 0 && fclose(file) == 0);
    snprintf(text, sizeof text, "<!DOCTYPE r [<!ENTITY e SYSTEM '%s/entity'>]><r>&e;</r>",
             unit_folder());
    assert_scan(span_of(text), STATUS_INVALID, "'e'");
}

#define TEN(text) text text text text text text text text text text
#define THOUSAND_BYTES TEN(TEN(TEN("x")))

/* A document is the head, `count` openers, `count` closers and the tail. */
static const struct {
    const char *head, *opener, *closer, *tail;
    int count;
    enum status status;
    const char *wanted;
} limits[] = {
    {"<page><unwanted>", "<a>", "</a>", "</unwanted></page>", 249, STATUS_CONFLICT, "not wanted"},
    {"<page><r>", "<a>", "</a>", "</r><s/></page>", 250, STATUS_OK,
     "[the record's elements are nested deeper than the limit of 250]<s/>"},
    {"", "<page>", "</page>", "", 250, STATUS_OK, ""},
    {"", "<page>", "</page>", "", 251, STATUS_INVALID, "limit of 250"},
    {"<skip>", "<a>", "</a>", "</skip>", 100000, STATUS_INVALID, "limit of 250"},
    {"<skip>", "<a xmlns:a='A' xmlns:b='B'>", "</a>", "</skip>", 513, STATUS_INVALID, "1024"},
    {"<page><r>", THOUSAND_BYTES, "", "</r><s/></page>", 67200, STATUS_OK,
     "[the record is over the limit of 64 MiB]<s/>"},
    {ENTITY(THOUSAND_BYTES) "<skip>", "&e;", "", "</skip>", 17000, STATUS_INVALID, "16 MiB"},
};

START_TEST(limits_hold)
{
    struct buffer document = {0};
    buffer_add(&document, limits[_i].head);
    for (int i = 0; i < 2 * limits[_i].count; i++)
        buffer_add(&document, i < limits[_i].count ? limits[_i].opener : limits[_i].closer);
    buffer_add(&document, limits[_i].tail);
    assert_scan(span_of(buffer_text(&document)), limits[_i].status, limits[_i].wanted);
    buffer_free(&document);
}

START_TEST(the_outline_can_be_walked)
{
    struct arena arena = {0};
    const struct xml_fragment *f;
    const char *text = "<r xmlns='U'><a k='1&lt;'> x <a>y</a></a>\n<b/><a>z</a></r>";
    assert_ok(xml_parse(span_of(text), &arena, &f, &err), &err);
    ck_assert_uint_eq(f->node_count, 5);
    ck_assert_uint_eq(xml_child(f, 0, 0, "a"), 1);
    ck_assert_uint_eq(xml_child(f, 0, 1, "a"), 4);
    ck_assert_uint_eq(xml_child(f, 0, 1, NULL), 3);
    ck_assert_uint_eq(xml_child(f, 3, 0, NULL), 0);
    ck_assert_uint_eq(f->nodes[3].line, 2);
    ck_assert_str_eq(f->nodes[2].uri, "U");
    ck_assert(span_is(xml_child_text(f, 0, "a"), "x y"));
    ck_assert_str_eq(xml_attribute_value(f, 1, "k"), "1<");
    ck_assert_ptr_null(xml_attribute_value(f, 2, "k"));
    arena_free(&arena);
}

#define ONE_OF(seed, choices) (choices)[unit_random(seed, COUNT_OF(choices))]

static void add_random_element(struct buffer *out, uint64_t *seed, unsigned depth)
{
    static const char *const names[] = {"r", "a:s", "b:t", "é"};
    static const char *const bindings[] = {"", "", " xmlns=''", " xmlns='E'", " xmlns:a='F'"};
    static const char *const attributes[] = {"", " k='b:v'", " a:k='\"&lt;&#10;\t&amp;'",
                                             " xml:lang='日本' b:k=''"};
    static const char *const texts[] = {
        "word ",     "\r\n",    "&#13;",         "&amp;&gt;",
        "日本😀",     "<?p q?>", "<!--\r\n é-->", "<![CDATA[<\r\n]]>",
        "]] &#x3E;", "\r",      TEN(TEN("long"))};
    const char *name = ONE_OF(seed, names);
    buffer_printf(out, "<%s%s", name, ONE_OF(seed, bindings));
    buffer_printf(out, "%s>", ONE_OF(seed, attributes));
    for (uint32_t left = unit_random(seed, 6); left; left--) {
        if (depth < 4 && unit_random(seed, 2))
            add_random_element(out, seed, depth + 1);
        else
            buffer_add(out, ONE_OF(seed, texts));
    }
    buffer_printf(out, "</%s>", name);
}

static struct buffer random_page(uint64_t seed)
{
    struct buffer page = {0};
    buffer_add(&page, DECLARED("UTF-8"));
    buffer_printf(&page, "<page xmlns:a='A' xmlns:b='B'%s>", seed % 2 ? " xmlns='D'" : "");
    for (int i = 0; i < 100; i++)
        add_random_element(&page, &seed, 0);
    buffer_add(&page, "</page>");
    return page;
}

static bool spells(const struct xml_fragment *fragment, struct xml_range range, const char *value)
{
    struct buffer text = {0};
    unescape_xml(&text, (struct span){fragment->xml.data + range.start, range.end - range.start});
    bool is_same = span_is(buffer_span(&text), value);
    buffer_free(&text);
    return is_same;
}

static enum status parse_again(void *count, const struct xml_fragment *first, struct error *error)
{
    struct arena arena = {0};
    const struct xml_fragment *second;
    assert_ok(xml_parse(first->xml, &arena, &second, error), error);
    bool is_same = span_equal(first->xml, second->xml) && span_equal(first->text, second->text) &&
                   span_equal(first->values, second->values);
    for (uint32_t i = 0; is_same && i < first->node_count; i++) {
        const struct xml_node *a = &first->nodes[i], *b = &second->nodes[i];
        is_same = text_equal(a->uri, b->uri) && a->end == b->end &&
                  a->spelled.start == b->spelled.start && a->spelled.end == b->spelled.end;
    }
    for (uint32_t i = 0; is_same && i < first->attribute_count; i++) {
        const struct xml_attribute *a = &first->attributes[i];
        is_same = text_equal(a->uri, second->attributes[i].uri) &&
                  spells(first, a->spelled, first->values.data + a->value);
    }
    ck_assert_msg(is_same, "%.*s became %s", SPAN_ARGS(first->xml), second->xml.data);
    arena_free(&arena);
    ++*(int *)count;
    return STATUS_OK;
}

START_TEST(a_captured_fragment_parses_to_itself)
{
    struct buffer page = random_page((uint64_t)_i);
    int count = 0;
    struct xml_visitor visitor = {.start = log_start, .fragment = parse_again, .context = &count};
    assert_ok(xml_scan(buffer_span(&page), &visitor, &err), &err);
    ck_assert_int_eq(count, 100);
    buffer_free(&page);
}

struct trickle {
    struct span rest;
    uint64_t seed;
    bool breaks;
};

static ssize_t read_trickle(void *context, char *out, size_t size, struct error *error)
{
    struct trickle *trickle = context;
    if (trickle->breaks && !trickle->rest.length) {
        error_set(error, STATUS_FAILED, "the line broke");
        return -1;
    }
    size = size_min(size_min(size, trickle->rest.length), 1 + unit_random(&trickle->seed, 3));
    memcpy(out, trickle->rest.data, size);
    trickle->rest = span_from(trickle->rest, size);
    return (ssize_t)size;
}

START_TEST(short_reads_change_nothing)
{
    struct buffer page = random_page((uint64_t)_i), whole = {0}, pieces = {0};
    struct trickle trickle = {buffer_span(&page), (uint64_t)_i, false};
    struct xml_visitor visitor = logger(&whole);
    assert_ok(xml_scan(buffer_span(&page), &visitor, &err), &err);
    visitor = logger(&pieces);
    assert_ok(xml_scan_input((struct xml_input){read_trickle, &trickle}, &visitor, &err), &err);
    ck_assert(span_equal(buffer_span(&whole), buffer_span(&pieces)));
    buffer_free(&page), buffer_free(&whole), buffer_free(&pieces);
}

START_TEST(a_failed_read_keeps_its_reason)
{
    struct trickle trickle = {span_of("<page><skip>"), 1, true};
    struct xml_visitor visitor = {.start = log_start};
    ck_assert_int_eq(xml_scan_input((struct xml_input){read_trickle, &trickle}, &visitor, &err),
                     STATUS_FAILED);
    ck_assert_str_eq(err.message, "the line broke");
}

START_TEST(a_document_cut_anywhere_is_invalid)
{
    const char *text = ENTITY("é") "<page xmlns:a='A'><a:r k='&e;'>日&e;<![CDATA[x]]></a:r></page>";
    for (size_t length = 0; length < strlen(text); length++)
        assert_scan((struct span){text, length}, STATUS_INVALID, "line 1: ");
}

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, sound_documents_give_canonical_fragments, 0, COUNT_OF(sound));
    tcase_add_loop_test(tests, broken_documents_name_line_and_cause, 0, COUNT_OF(broken));
    tcase_add_test(tests, utf_16_is_read);
    tcase_add_test(tests, a_callback_ends_the_scan_with_its_status);
    tcase_add_test(tests, an_external_entity_is_not_read);
    tcase_add_loop_test(tests, limits_hold, 0, COUNT_OF(limits));
    tcase_add_test(tests, the_outline_can_be_walked);
    tcase_add_loop_test(tests, a_captured_fragment_parses_to_itself, 0, 8);
    tcase_add_loop_test(tests, short_reads_change_nothing, 0, 4);
    tcase_add_test(tests, a_failed_read_keeps_its_reason);
    tcase_add_test(tests, a_document_cut_anywhere_is_invalid);
}
