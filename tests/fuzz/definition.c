/* A format definition: compiled beside the shipped ones, and then used on a record. */
#include "base/xml/scan.h"
#include "tests/fuzz/support/fuzz.h"

static const char record[] =
    "<a xmlns='urn:a' xmlns:x='urn:x' id='1'><b kind='k' x:n='2'>One, <c>two</c> / </b>"
    "<b xml:lang='de'>2020-05</b><d><b>isbn 0-306-40615-2</b><c>7</c></d><d ref='z'/></a>";

static void use(const struct format *format, struct arena *arena)
{
    const struct xml_fragment *fragment;
    struct error err = {0};
    fuzz_require(xml_parse(span_of(record), arena, &fragment, &err) == STATUS_OK, err.message,
                 span_of(record));
    fuzz_shred(format, fragment);
    format_record_id(format, fragment, arena);
}

void fuzz(struct span input, struct arena *arena)
{
    cJSON *json;
    struct error err = {0};
    /* Compiling the shipped ones takes long, so what is no JSON ends here. */
    if (json_parse(input, &json, &err) != STATUS_OK)
        return;
    const char *prefix = json_text(json_keep(json, arena), "prefix");
    struct metamodel *metamodel;
    if (metamodel_new(&(struct definition_file){"input.json", input}, 1, &metamodel, &err) ==
        STATUS_OK)
        use(metamodel_format_for(metamodel, prefix), arena);
    else
        fuzz_require(*err.message, "a refusal names its cause", input);
    metamodel_release(metamodel);
}
