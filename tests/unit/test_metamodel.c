#include "base/memory.h"
#include "base/pack.h"
#include "base/xml/scan.h"
#include "metamodel/dublin_core.h"
#include "metamodel/metamodel.h"
#include "metamodel/select.h"
#include "metamodel/shred.h"
#include "tests/unit/support/unit.h"

static struct error err;
static struct arena arena;
static struct tuples tuples;

static void release(void *metamodel)
{
    metamodel_release(metamodel);
}

/* Compiles a.json and b.json, if given; NULL if they are refused. A ` stands for a ". */
static const struct metamodel *compile(const char *first, const char *second)
{
    struct definition_file files[] = {{"a.json", span_of(first)}, {"b.json", span_of(second)}};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        char *text = arena_text(&arena, files[i].content);
        files[i].content.data = text;
        while ((text = strchr(text, '`')))
            *text = '"';
    }
    struct metamodel *metamodel;
    metamodel_new(files, (size_t) !!first + (size_t) !!second, &metamodel, &err);
    arena_adopt(&arena, metamodel, release);
    return metamodel;
}

static const struct xml_fragment *parse(const char *xml)
{
    const struct xml_fragment *fragment;
    assert_ok(xml_parse(span_of(xml), &arena, &fragment, &err), &err);
    return fragment;
}

static const struct xml_fragment *shred_xml(const struct metamodel *metamodel, const char *xml)
{
    ck_assert_msg(metamodel, "%s", err.message);
    const struct xml_fragment *fragment = parse(xml);
    shred(metamodel_format_of(metamodel, fragment), fragment, &tuples);
    return fragment;
}

/* Each tuple as "NAME@GROUP.POSITION=VALUE|". */
static void assert_tuples(const char *wanted)
{
    struct buffer got = {0};
    for (const struct tuple *tuple = tuples.items; tuple < tuples.items + tuples.count; tuple++) {
        buffer_add(&got, tuple->field.name);
        for (struct unpacker in = {.rest = tuple->group}; in.rest.length;) {
            buffer_printf(&got, "@%d", (int)unpack_number(&in));
            buffer_printf(&got, ".%d", (int)unpack_number(&in));
        }
        buffer_printf(&got, "=%.*s|", SPAN_ARGS(tuple->value));
    }
    ck_assert_str_eq(buffer_text(&got), wanted);
    buffer_free(&got);
}

#define FORMAT(members) "{`prefix`:`t`,`root`:`r`,`namespaces`:{`n`:`N`}," members "}"
#define FIELDS(fields) FORMAT("`fields`:{" fields "}")

static const char record[] = "<r id='0' xmlns:n='N'><a k='x'>1</a><n:a n:k='y' k='z'>2</n:a>"
                             "<b i=' '>3<a k=' x '>4</a>5</b><b><c>6</c><c>7</c></b></r>";

static const char *const selections[][2] = {
    {"a", "1 2 "},
    {"n:a", "2 "},
    {"n:*", "2 "},
    {".", "1234567 "},
    {"@id", "0 "},
    {"a/@n:k", "y "},
    {"//a", "1 2 4 "},
    {"b//@k", "x "},
    {"./b/*", "4 6 7 "},
    {"b/text()", "3 5 "},
    {"b//text()", "3 4 5 6 7 "},
    {"//a[@k='x']", "1 4 "},
    {"a[@k='y']", "2 "},
    {"a[@k='z']", "2 "},
    {"//a[@k=' x ']", "4 "},
    {"b[@i=' ']", "345 "},
    {"b[not(@i)]/c[1]", "6 "},
    {"a[@n:k][1]", "2 "},
    {"a[1][@n:k]", ""},
    {"b[c='7']", "67 "},
    {"*[starts-with(., '3') or contains(c, '7') and not(a)]", "345 67 "},
    {"*[(@k or @i) and a]", "345 "},
};

static bool list_selected(void *list, const struct selected *selected)
{
    buffer_printf(list, "%.*s ", SPAN_ARGS(span_trim(selected->text)));
    return true;
}

START_TEST(a_path_selects_the_same_alone_and_in_the_shredder)
{
    struct path path;
    struct buffer got = {0};
    const cJSON *namespaces = json_keep(json_parse_object(span_of("{\"n\":\"N\"}")), &arena);
    assert_ok(path_parse(selections[_i][0], namespaces, &arena, &path, &err), &err);
    path_select(path, parse(record), 0, list_selected, &got);
    ck_assert_str_eq(buffer_text(&got), selections[_i][1]);
    got.length = 0;
    shred_xml(compile(arena_printf(&arena, FIELDS("`t.v`:`%s`"), selections[_i][0]), NULL), record);
    for (size_t i = 0; i < tuples.count; i++)
        buffer_printf(&got, "%.*s ", SPAN_ARGS(tuples.items[i].value));
    ck_assert_str_eq(buffer_text(&got), selections[_i][1]);
    buffer_free(&got);
}

#define DC(attributes, content)                                                                    \
    "<o:dc xmlns:o='" OAI_NAMESPACE "oai_dc/' xmlns='http://purl.org/dc/elements/1.1/' "           \
    "xmlns:xsi='" XSI_NAMESPACE "' " attributes ">" content "</o:dc>"
#define BASE "{`prefix`:`base`,`fields`:{`title`:`a`,`creator`:`b`,`rights`:`c`}}"

/* A definition, a record and its tuples. The definition "base" is there too. */
static const char *const shreddings[][3] = {
    {FIELDS(""), DC("", "<date>1</date><title> a\n b </title><type> </type><other>x</other>"),
     "date=1|title=a b|"},
    {FIELDS(""), DC("", "<subject>ddc:510</subject><subject>Law: a guide</subject>"),
     "subject=ddc:510|class=ddc:510|subject=Law: a guide|"},
    {FIELDS(""), "<unknown><a><title>x</title></a>y</unknown>",
     "generic.text=x|generic.text=y|title=x|"},
    {FIELDS("`title`:[`a`,`//a`,`*[@k]`]"), "<r><a k=''>x</a><a>x</a></r>", "title=x|title=x|"},
    {FIELDS("`title`:`//a//b`"), "<r><a><a><b>x</b></a></a><b>y</b></r>", "title=x|"},
    {FIELDS("`title`:{`paths`:`a`,`distinct`:true}"), "<r><a>x</a><a>y</a><a>x</a></r>",
     "title=x|title=y|"},
    /* Joins and cuts. */
    {FIELDS("`title`:[{`path`:`a`,`join`:[`c`,`b`],`separator`:`, `,`trim`:`/.`}]"),
     "<r><a><b>1</b><b/><c> 2 </c><b>3. /</b></a><a/></r>", "title=2, 1, 3|"},
    {FIELDS("`title`:[{`join`:`.//text()`}]"), "<r>1<a>2</a>3</r>", "title=1 2 3|"},
    {FIELDS("`title`:[{`path`:`a`,`part`:[2,3]}]"), "<r><a>0123456</a><a>0</a><a>0é€</a></r>",
     "title=234|title=é|"},
    {FIELDS("`title`:[{`after`:`T:`}],`type`:[{`path`:`a`,`value`:`book`}]"),
     "<r>S: x\nT: y\nz<a/></r>", "title=y|type=book|"},
    {FIELDS("`class`:[{`path`:`a`,`scheme`:`ddc`},{`path`:`b`,`scheme_path`:`@s`}]"),
     "<r><a>5</a><b s='udc'>6</b><b>7</b></r>", "class=ddc:5|class=udc:6|"},
    /* Fallbacks. */
    {FIELDS("`title`:[`a`,{`path`:`b`,`fallback`:true}],`type`:`c`"),
     "<r><b>1</b><c>2</c><a>3</a></r>", "type=2|title=3|"},
    {FIELDS("`title`:[`a`,{`path`:`b`,`fallback`:true}]"), "<r><a> </a><b>1</b></r>", "title=1|"},
    {FIELDS("`title`:[{`path`:`*`,`fallback`:true},`a`,`b`]"), "<r><a>1</a><b>2</b><c>3</c></r>",
     "title=1|title=2|"},
    {FIELDS("`title`:[{`path`:`*`,`fallback`:true},{`path`:`a`,`fallback`:true}]"),
     "<r><a>1</a></r>", "title=1|"},
    /* Groups. */
    {FORMAT("`fields`:{`title`:`p/@id`},`groups`:{`person`:{`paths`:[`p`,`q`],`fields`:{`creator`:"
            "`@id`},`groups`:{`job`:{`paths`:`j`,`fields`:{`t.job`:`.`}}}}}"),
     "<r><p id='A'><j>1</j><j>2</j></p><q id='B'/></r>",
     "title=A|creator@1.0=A|t.job@1.0@2.0=1|t.job@1.0@2.1=2|creator@1.1=B|"},
    {FORMAT("`groups`:{`g`:{`paths`:[`p`,`q`],`groups`:{`h`:{`paths`:`j`,`fields`:{`t.j`:`.`}}}}}"),
     "<r><p><j>1</j></p><q><j>2</j></q></r>", "t.j@1.0@2.0=1|t.j@1.1@2.1=2|"},
    /* Inheritance. */
    {FORMAT("`extends`:`base`,`fields`:{`title`:`d`,`creator`:{`paths`:`d`,`inherit`:true},"
            "`rights`:null}"),
     "<r><a>1</a><b>2</b><c>3</c><d>4</d></r>", "creator=2|title=4|creator=4|"},
    {FORMAT("`extends`:`base`,`within`:`w`"), "<r><a>1</a><w><a>2</a></w></r>", "title=2|"},
};

START_TEST(records_are_shredded)
{
    shred_xml(compile(shreddings[_i][0], BASE), shreddings[_i][1]);
    assert_tuples(shreddings[_i][2]);
}

START_TEST(a_tuple_knows_where_it_is_spelled)
{
    static const char *const wanted[] = {"x", "y &amp; z", "", "v"};
    const struct xml_fragment *fragment =
        shred_xml(compile(FIELDS("`title`:[`a`,`b/@k`]"), NULL),
                  "<r><a> x </a><a>y &#38; z</a><a>p<!---->q</a><b k='v'/></r>");
    ck_assert_uint_eq(tuples.count, COUNT_OF(wanted));
    for (size_t i = 0; i < COUNT_OF(wanted); i++) {
        struct xml_range range = tuples.items[i].spelled;
        struct span got = {fragment->xml.data + range.start, range.end - range.start};
        ck_assert_msg(span_is(got, wanted[i]), "got %.*s", SPAN_ARGS(got));
    }
}

/* One or two definitions, and the start of the error. */
static const char *const mistakes[][3] = {
    {"{\n`prefix` 1}", NULL, "a.json: line 2, column 10: not valid JSON"},
    {"[]", NULL, "a.json: \"prefix\" must be given"},
    {"{}", "{}", "a.json: \"prefix\" must be given"},
    {"{`prefix`:`common`}", NULL, "a.json: the prefix 'common' is taken"},
    {BASE, BASE, "b.json: the prefix 'base' is taken by a.json"},
    {"{`prefix`:`oai_dc`}", "{`prefix`:`oai_dc`}",
     "b.json: the prefix 'oai_dc' is taken by a.json"},
    {FIELDS(""), "{`prefix`:`u`,`root`:`r`}", "b.json: the format 't' already has"},
    {"{`prefix`:`t`,`namespace`:`N`}", NULL, "a.json: \"root\" is missing"},
    {"{`prefix`:`t`,`root`:`n:r`}", NULL, "a.json: \"root\" must be"},
    {FORMAT("`feilds`:{}"), NULL, "a.json: unknown key \"feilds\""},
    {FORMAT("`fields`:[1]"), NULL, "a.json: fields: expected an object"},
    {FORMAT("`extends`:`none`"), NULL, "a.json: \"extends\" names 'none'"},
    {FORMAT("`extends`:`u`"), "{`prefix`:`u`,`extends`:`t`}", "b.json: \"extends\" leads in a"},
    {FORMAT("`within`:`w`"), NULL, "a.json: \"within\" needs \"extends\""},
    {FORMAT("`groups`:{`g`:{}}"), NULL, "a.json: groups.g: \"paths\" is missing"},
    {FORMAT("`groups`:{`g`:{`paths`:`@a`}}"), NULL, "a.json: groups.g: a group's path must"},
    {FORMAT("`groups`:{`g`:{`paths`:`a`,`fields`:{`title`:1}}}"), NULL,
     "a.json: groups.g.fields.title: expected a path"},
    {FIELDS("`author`:`a`"), NULL, "a.json: fields.author: this is not one of the fifteen"},
    {FIELDS("``:`a`"), NULL, "a.json: fields.: a field's name is"},
    {FIELDS("`DC.x`:`a`"), NULL, "a.json: fields.DC.x: names that start with 'dc.'"},
    {FIELDS("`t.x`:{`type`:`int`}"), NULL, "a.json: fields.t.x: \"type\" cannot be 'int'"},
    {FIELDS("`title`:{`type`:`date`}"), NULL, "a.json: fields.title: the definition 'common' has"},
    {FIELDS("`title`:{`inherit`:1}"), NULL, "a.json: fields.title: \"inherit\" must be true or"},
    {FIELDS("`title`:[{`part`:[1]}]"), NULL, "a.json: fields.title[0]: \"part\" must be"},
    {FIELDS("`title`:{`paths`:[`a`,`a[`]}"), NULL,
     "a.json: fields.title.paths[1]: at character 3 of \"a[\": expected a name"},
};

static void assert_error_starts(const char *wanted)
{
    ck_assert_msg(span_starts_with(span_of(err.message), span_of(wanted)), "got %s", err.message);
}

START_TEST(a_mistake_in_a_definition_is_named_with_its_place)
{
    ck_assert_ptr_null(compile(mistakes[_i][0], mistakes[_i][1]));
    assert_error_starts(mistakes[_i][2]);
}

static const struct {
    const char *path;
    int place;
    const char *expected;
} wrong_paths[] = {
    {"", 1, "a name"},
    {"/a", 1, "a name"},
    {"a/x:b", 3, "a prefix"},
    {"a[@k=v]", 6, "a value in quotes"},
    {"a[@k='v'", 9, "']'"},
    {"a[contains(b)]", 13, "','"},
    {"@a/b", 3, "the end"},
    {"a | b", 3, "the end"},
    {"a[((((((((((((((((b", 19, "conditions nested"},
};

START_TEST(a_mistake_in_a_path_is_named_with_its_place)
{
    struct path path;
    ck_assert_int_eq(path_parse(wrong_paths[_i].path, NULL, &arena, &path, &err), STATUS_INVALID);
    assert_error_starts(arena_printf(&arena, "at character %d of \"%s\": expected %s",
                                     wrong_paths[_i].place, wrong_paths[_i].path,
                                     wrong_paths[_i].expected));
}

static uint32_t fingerprint(const char *first, const char *second)
{
    shred_xml(compile(first, second), "<r/>");
    return tuples.fingerprint;
}

START_TEST(the_fingerprint_follows_what_shapes_tuples)
{
    const char *keyword = "{`prefix`:`u`,`fields`:{`u.x`:{`type`:`keyword`}}}";
    const char *number = "{`prefix`:`u`,`fields`:{`u.x`:{`type`:`number`}}}";
    uint32_t usual = fingerprint(keyword, FIELDS("`u.x`:`a`"));
    ck_assert_uint_eq(fingerprint(keyword, FORMAT("`title`:`T`, `fields`: {`u.x`: `a`}")), usual);
    ck_assert_uint_ne(fingerprint(keyword, FIELDS("`u.x`:`b`")), usual);
    ck_assert_uint_ne(fingerprint(number, FIELDS("`u.x`:`a`")), usual);
}

START_TEST(an_operator_replaces_a_shipped_definition)
{
    const struct metamodel *metamodel =
        compile("{`prefix`:`oai_dc`,`root`:`r`,`fields`:{`t.Own`:`.`}}", NULL);
    shred_xml(metamodel, "<r>x</r>");
    assert_tuples("t.Own=x|");
    ck_assert_str_eq(metamodel_format(metamodel, "oai_dc")->file, "a.json");
    ck_assert_str_eq(metamodel_field(metamodel, span_of("T.OWN"))->name, "t.Own");
    ck_assert_ptr_null(metamodel_format(metamodel, "generic"));
}

static const struct {
    const char *xml;
    bool is_valid;
} dublin_core[] = {
    {DC("", ""), true},
    {DC("xsi:schemaLocation='a b'", "\n<title xml:lang='de-1996'>x</title> <!--c--><date/>"), true},
    {DC("xml:lang='en'", ""), false},
    {DC("", "text<title/>"), false},
    {DC("", "<title/>text"), false},
    {DC("", "<author/>"), false},
    {DC("", "<o:title/>"), false},
    {DC("", "<title><title/></title>"), false},
    {DC("", "<title lang='en'/>"), false},
    {DC("", "<title xml:lang='en_US'/>"), false},
    {DC("", "<title xml:lang='en-'/>"), false},
    {DC("", "<date xsi:type='W3CDTF'/>"), false},
    {"<dc/>", false},
};

START_TEST(dublin_core_is_judged_by_its_schema)
{
    ck_assert_int_eq(dublin_core_is_valid(parse(dublin_core[_i].xml)), dublin_core[_i].is_valid);
}

START_TEST(written_dublin_core_is_valid_and_keeps_the_values)
{
    struct buffer out = {0};
    const struct metamodel *metamodel = compile(NULL, NULL);
    shred_xml(metamodel, "<r><description>&lt;&amp;</description><a>x</a><title>T</title></r>");
    dublin_core_write(&out, &tuples);
    ck_assert(dublin_core_is_valid(shred_xml(metamodel, buffer_text(&out))));
    assert_tuples("title=T|description=<&|");
    buffer_free(&out);
}

static void clean_up(void)
{
    tuples_free(&tuples);
    arena_free(&arena);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, NULL, clean_up);
    tcase_add_loop_test(tests, a_path_selects_the_same_alone_and_in_the_shredder, 0,
                        COUNT_OF(selections));
    tcase_add_loop_test(tests, records_are_shredded, 0, COUNT_OF(shreddings));
    tcase_add_test(tests, a_tuple_knows_where_it_is_spelled);
    tcase_add_loop_test(tests, a_mistake_in_a_definition_is_named_with_its_place, 0,
                        COUNT_OF(mistakes));
    tcase_add_loop_test(tests, a_mistake_in_a_path_is_named_with_its_place, 0,
                        COUNT_OF(wrong_paths));
    tcase_add_test(tests, the_fingerprint_follows_what_shapes_tuples);
    tcase_add_test(tests, an_operator_replaces_a_shipped_definition);
    tcase_add_loop_test(tests, dublin_core_is_judged_by_its_schema, 0, COUNT_OF(dublin_core));
    tcase_add_test(tests, written_dublin_core_is_valid_and_keeps_the_values);
}
