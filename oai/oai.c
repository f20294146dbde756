#include "oai/oai.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/escape.h"
#include "base/text/names.h"
#include "base/text/utf8.h"
#include "oai/verb.h"

enum { IDENTIFIER = 1, PREFIX = 2, FROM = 4, UNTIL = 8, SET = 16, TOKEN = 32 };

static const struct verb {
    const char *name;
    unsigned required, optional;
    void (*answer)(struct oai_request *request);
} verbs[] = {
    {"Identify", 0, 0, oai_identify},
    {"ListMetadataFormats", 0, IDENTIFIER, oai_list_metadata_formats},
    {"ListSets", 0, TOKEN, oai_list_sets},
    {"GetRecord", IDENTIFIER | PREFIX, 0, oai_get_record},
    {"ListIdentifiers", PREFIX, FROM | UNTIL | SET | TOKEN, oai_list_identifiers},
    {"ListRecords", PREFIX, FROM | UNTIL | SET | TOKEN, oai_list_records},
};

static bool is_date(struct span text)
{
    int64_t moment;
    return date_parse_strict(text, &moment, NULL);
}

static const struct parameter {
    const char *name;
    unsigned bit;
    size_t offset;
    bool (*is_legal)(struct span value);
    const char *rule;
} parameters[] = {
    {"identifier", IDENTIFIER, offsetof(struct oai_request, identifier), is_uri, "a URI"},
    {"metadataPrefix", PREFIX, offsetof(struct oai_request, prefix), is_metadata_prefix,
     "a metadata prefix"},
    {"from", FROM, offsetof(struct oai_request, from), is_date,
     "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ"},
    {"until", UNTIL, offsetof(struct oai_request, until), is_date,
     "YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ"},
    {"set", SET, offsetof(struct oai_request, set), is_set_spec, "a setSpec"},
    {"resumptionToken", TOKEN, offsetof(struct oai_request, token), utf8_is_xml_text, "text"},
};

void oai_error(struct oai_request *request, const char *code, const char *text)
{
    if (request->error_code)
        return;
    request->error_code = code;
    request->error_text = text;
}

static void bad_argument(struct oai_request *request, const char *name, const char *complaint,
                         const char *rule)
{
    oai_error(request, "badArgument",
              arena_printf(&request->view->arena, "%s %s%s.", name, complaint, rule));
}

static const struct verb *read_verb(struct oai_request *request, const struct arguments *arguments)
{
    const struct verb *verb = NULL;
    size_t count = 0;
    for (size_t i = 0; i < arguments->count; i++) {
        if (!span_is(arguments->items[i].name, "verb"))
            continue;
        count++;
        for (size_t k = 0; k < COUNT_OF(verbs); k++)
            verb = span_is(arguments->items[i].value, verbs[k].name) ? &verbs[k] : verb;
    }
    if (verb && count == 1)
        return verb;
    oai_error(request, "badVerb",
              "There must be one verb: Identify, ListMetadataFormats, ListSets, ListIdentifiers, "
              "ListRecords or GetRecord.");
    return NULL;
}

/* Returns the argument's bit. */
static unsigned read_argument(struct oai_request *request, const struct verb *verb,
                              const struct argument *argument)
{
    for (const struct parameter *parameter = parameters;
         parameter < parameters + COUNT_OF(parameters); parameter++) {
        if (!span_is(argument->name, parameter->name))
            continue;
        const char **value = (const char **)((char *)request + parameter->offset);
        if (!((verb->required | verb->optional) & parameter->bit))
            bad_argument(request, parameter->name, "does not go with ", verb->name);
        else if (*value)
            bad_argument(request, parameter->name, "is repeated", "");
        else if (!argument->value.length || !parameter->is_legal(argument->value))
            bad_argument(request, parameter->name, "must be ", parameter->rule);
        *value = argument->value.data;
        return parameter->bit;
    }
    if (!span_is(argument->name, "verb"))
        bad_argument(request, "An argument", "is unknown to OAI-PMH", "");
    return 0;
}

static void read_dates(struct oai_request *request)
{
    bool from_is_day = false;
    bool until_is_day = false;
    request->until_moment = INT64_MAX;
    if (request->from)
        date_parse_strict(span_of(request->from), &request->from_moment, &from_is_day);
    if (request->until &&
        date_parse_strict(span_of(request->until), &request->until_moment, &until_is_day) &&
        until_is_day)
        request->until_moment += SECONDS_PER_DAY - 1;
    if (request->from && request->until && from_is_day != until_is_day)
        bad_argument(request, "from and until", "must have the same granularity", "");
    if (request->from && request->from_moment > request->until_moment)
        bad_argument(request, "from", "must not be later than until", "");
}

static void read_arguments(struct oai_request *request, const struct verb *verb,
                           const struct arguments *arguments)
{
    unsigned given = 0;
    for (size_t i = 0; i < arguments->count; i++)
        given |= read_argument(request, verb, &arguments->items[i]);
    if (given & TOKEN && given != TOKEN)
        bad_argument(request, "resumptionToken", "must be the only argument beside the verb", "");
    for (size_t i = 0; i < COUNT_OF(parameters) && !(given & TOKEN); i++) {
        if (verb->required & ~given & parameters[i].bit)
            bad_argument(request, parameters[i].name, "is missing", "");
    }
    read_dates(request);
}

static void add_opening(const struct oai_request *request, const struct arguments *arguments)
{
    struct buffer *out = request->out;
    buffer_add(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<OAI-PMH xmlns=\"" OAI_NAMESPACE
                    "\" xmlns:xsi=\"" XSI_NAMESPACE "\" xsi:schemaLocation=\"" OAI_NAMESPACE
                    " " OAI_NAMESPACE "OAI-PMH.xsd\">\n");
    buffer_printf(out, "<responseDate>%s</responseDate>\n<request",
                  date_format(request->response_date).text);
    for (size_t i = 0; i < arguments->count && !request->error_code; i++) {
        buffer_printf(out, " %s=\"", arguments->items[i].name.data);
        escape_xml_attribute(out, arguments->items[i].value);
        buffer_add_char(out, '"');
    }
    buffer_add_char(out, '>');
    escape_xml_text(out, span_of(request->base_url));
    buffer_add(out, "</request>\n");
}

enum status oai_respond(struct home *home, const char *base_url, const struct arguments *arguments,
                        struct buffer *out, struct error *err)
{
    /* Before the snapshot, so that it holds all that has an earlier datestamp. */
    int64_t response_date = store_settled_time(home->store);
    struct view view = view_open(home);
    struct oai_request request = {
        .view = &view, .base_url = base_url, .response_date = response_date, .out = out};
    const struct verb *verb = read_verb(&request, arguments);
    if (verb)
        read_arguments(&request, verb, arguments);
    add_opening(&request, arguments);
    size_t answer_start = out->length;
    if (verb && !request.error_code) {
        request.verb = verb->name;
        buffer_printf(out, "<%s>\n", verb->name);
        verb->answer(&request);
        buffer_printf(out, "</%s>\n", verb->name);
    }
    if (request.error_code) {
        out->length = answer_start;
        buffer_printf(out, "<error code=\"%s\">", request.error_code);
        escape_xml_text(out, span_of(request.error_text));
        buffer_add(out, "</error>\n");
    }
    buffer_add(out, "</OAI-PMH>\n");
    buffer_free(&request.scratch);
    return view_close(&view, err);
}
