#include "reader/envelope.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/names.h"
#include "reader/provenance.h"

#include <strings.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { LONGEST_TEXT = 64 * 1024, MOST_SETS = 10000 };

enum place { OUTSIDE, IN_ROOT, IN_LIST, IN_RECORD, IN_HEADER, IN_METADATA, IN_ABOUT, IN_TEXT };

struct reader {
    struct envelope *envelope;
    const struct record_sink *sink;
    struct arena *arena, own_arena;
    enum place place, text_place; /* the latter: where the open text element stands */
    bool has_root, has_header;
    bool is_tangled; /* a record holds the start of another */
    struct buffer text;
    struct incoming record;
};

static enum xml_step enter(struct reader *reader, enum place place)
{
    reader->text_place = reader->place;
    reader->place = place;
    reader->text.length = 0;
    return XML_ENTER;
}

static enum xml_step start_token(struct reader *reader, const struct xml_tag *tag)
{
    unsigned long long size;
    if (span_to_number(span_trim(xml_tag_value(tag, "completeListSize")), INT64_MAX / 1000, &size))
        reader->envelope->complete_size = (int64_t)size;
    return enter(reader, IN_TEXT);
}

static enum xml_step start_in_root(struct reader *reader, const struct xml_tag *tag)
{
    struct envelope *envelope = reader->envelope;
    const char *name = tag->name;
    if (text_equal(name, "responseDate"))
        return enter(reader, IN_TEXT);
    if (text_equal(name, "resumptionToken"))
        return start_token(reader, tag);
    /* Among several errors, any other outweighs noRecordsMatch, which would end a list. */
    if (text_equal(name, "error") &&
        (!envelope->error_code || text_equal(envelope->error_code, "noRecordsMatch"))) {
        envelope->error_code = arena_text(&envelope->arena, span_trim(xml_tag_value(tag, "code")));
        return enter(reader, IN_TEXT);
    }
    bool has_records = text_equal(name, "ListRecords") || text_equal(name, "GetRecord");
    if (!has_records && !text_equal(name, "Identify") && !text_equal(name, "ListSets") &&
        !text_equal(name, "ListMetadataFormats") && !text_equal(name, "ListIdentifiers"))
        return XML_SKIP;
    envelope->verb = arena_strdup(&envelope->arena, name);
    return has_records ? enter(reader, IN_LIST) : XML_CAPTURE;
}

static enum xml_step start_in_record(struct reader *reader, const struct xml_tag *tag)
{
    bool is_header = text_equal(tag->name, "header");
    reader->is_tangled = is_header ? reader->has_header : text_equal(tag->name, "record");
    if (reader->is_tangled)
        return XML_STOP;
    if (is_header) {
        reader->has_header = true;
        struct span status = span_trim(xml_tag_value(tag, "status"));
        reader->record.is_deleted = status.length == strlen("deleted") &&
                                    strncasecmp(status.data, "deleted", status.length) == 0;
        return enter(reader, IN_HEADER);
    }
    if (text_equal(tag->name, "metadata"))
        return enter(reader, IN_METADATA);
    return text_equal(tag->name, "about") ? enter(reader, IN_ABOUT) : XML_SKIP;
}

static enum xml_step start_outside(struct reader *reader, const struct xml_tag *tag)
{
    if (!tag->depth && text_equal(tag->name, ENVELOPE_WRAPPER))
        return XML_ENTER;
    reader->has_root = text_equal(tag->name, "OAI-PMH");
    reader->envelope->faults.counts[FAULT_NO_NAMESPACE] +=
        reader->has_root && !text_equal(tag->uri, OAI_NAMESPACE);
    return reader->has_root ? enter(reader, IN_ROOT) : XML_STOP;
}

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct reader *reader = context;
    switch (reader->place) {
    case OUTSIDE:
        return start_outside(reader, tag);
    case IN_ROOT:
        return start_in_root(reader, tag);
    case IN_LIST:
        if (text_equal(tag->name, "record")) {
            reader->record = (struct incoming){.id = span_of(""),
                                               .datestamp = span_of(""),
                                               .provenance = span_of(""),
                                               .raw = span_of("")};
            reader->has_header = false;
            return enter(reader, IN_RECORD);
        }
        if (text_equal(tag->name, "error")) /* written by a partner that failed halfway */
            return start_in_root(reader, tag);
        return text_equal(tag->name, "resumptionToken") ? start_token(reader, tag) : XML_SKIP;
    case IN_RECORD:
        return start_in_record(reader, tag);
    case IN_HEADER:
        return enter(reader, IN_TEXT);
    case IN_METADATA:
        if (reader->record.fragment)
            reader->record.rejection =
                "its metadata holds more than one element; it must have a single root";
        return reader->record.fragment ? XML_SKIP : XML_CAPTURE;
    case IN_ABOUT:
        return text_equal(tag->name, "provenance") && !reader->record.provenance.length
                   ? XML_CAPTURE
                   : XML_SKIP;
    default:
        return XML_SKIP;
    }
}

static void on_text(void *context, struct span text)
{
    struct reader *reader = context;
    if (reader->place == IN_TEXT && reader->text.length <= LONGEST_TEXT)
        buffer_add_span(&reader->text, text);
}

static void end_header_text(struct reader *reader, const char *name, struct span text)
{
    struct incoming *record = &reader->record;
    uint64_t *faults = reader->envelope->faults.counts;
    if (reader->text.length > LONGEST_TEXT || record->set_count == MOST_SETS) {
        record->rejection = "its header is over the limit of 64 KiB for a value, or of 10,000 sets";
    } else if (text_equal(name, "identifier") && !record->id.length) {
        record->id = arena_span(reader->arena, text);
        faults[FAULT_ILLEGAL_NAME] += text.length && !is_uri(text);
    } else if (text_equal(name, "datestamp")) {
        record->datestamp = normal_datestamp(text, reader->arena);
        faults[FAULT_ODD_DATE] += !span_equal(record->datestamp, text);
    } else if (text_equal(name, "setSpec") && text.length) {
        record->sets = arena_extend(reader->arena, record->sets, record->set_count, sizeof text);
        record->sets[record->set_count++] = arena_span(reader->arena, text);
        faults[FAULT_ILLEGAL_NAME] += !is_set_spec(text);
    }
}

static enum status end_text(struct reader *reader, const char *name, struct error *err)
{
    struct envelope *envelope = reader->envelope;
    struct span text = span_trim(buffer_span(&reader->text));
    reader->place = reader->text_place;
    if (reader->place == IN_HEADER) {
        end_header_text(reader, name, text);
    } else if (text_equal(name, "error")) {
        envelope->error_text = arena_text(&envelope->arena, text);
    } else if (text_equal(name, "responseDate")) {
        if (!date_parse_strict(text, &envelope->response_date, NULL)) {
            envelope->faults.counts[FAULT_ODD_DATE]++;
            if (!date_parse(text, &envelope->response_date, NULL))
                envelope->response_date = 0;
        }
    } else if (reader->text.length > LONGEST_TEXT) {
        return error_set(err, STATUS_INVALID, "the resumption token is over the limit of 64 KiB");
    } else if (text.length) {
        envelope->token = arena_text(&envelope->arena, text);
        envelope->faults.counts[FAULT_PADDED_TOKEN] += text.length != reader->text.length;
    }
    return STATUS_OK;
}

void envelope_count(struct envelope *envelope, const struct incoming *record)
{
    envelope->record_count++;
    envelope->digest = XXH3_64bits_withSeed(record->id.data, record->id.length, envelope->digest);
    int64_t moment;
    if (!date_parse_strict(record->datestamp, &moment, NULL))
        return;
    if (!envelope->oldest || moment < envelope->oldest)
        envelope->oldest = moment;
    if (moment > envelope->newest)
        envelope->newest = moment;
}

static enum status end_record(struct reader *reader, struct error *err)
{
    struct incoming *record = &reader->record;
    uint64_t *faults = reader->envelope->faults.counts;
    if (record->is_deleted && record->id.length) {
        faults[FAULT_DELETED_WITH_METADATA] += record->fragment != NULL;
        record->fragment = NULL;
        record->rejection = NULL;
    } else if (!record->rejection && (!record->id.length || !record->fragment)) {
        record->rejection = record->id.length ? "it has no metadata, and is not marked as deleted"
                                              : "it has no identifier";
    }
    if (record->rejection) {
        record->raw = record->fragment ? record->fragment->xml : record->id;
        record->fragment = NULL;
        faults[FAULT_BROKEN_RECORD]++;
    }
    envelope_count(reader->envelope, record);
    enum status status = reader->sink->take(reader->sink->context, record, err);
    arena_reset(&reader->own_arena);
    return status;
}

static enum status on_end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)depth;
    struct reader *reader = context;
    enum place place = reader->place;
    if (place == IN_TEXT)
        return end_text(reader, name, err);
    if (place > IN_RECORD)
        reader->place = IN_RECORD;
    else if (place > OUTSIDE)
        reader->place = place - 1;
    return place == IN_RECORD ? end_record(reader, err) : STATUS_OK;
}

static enum status on_fragment(void *context, const struct xml_fragment *fragment,
                               struct error *err)
{
    (void)err;
    struct reader *reader = context;
    struct envelope *envelope = reader->envelope;
    if (reader->place == IN_METADATA) {
        reader->record.fragment = xml_fragment_keep(fragment, reader->arena);
    } else if (reader->place == IN_ABOUT) {
        reader->text.length = 0;
        provenance_copy(&reader->text, fragment);
        reader->record.provenance = arena_span(reader->arena, buffer_span(&reader->text));
    } else {
        struct span token = xml_child_text(fragment, 0, "resumptionToken");
        envelope->details = xml_fragment_keep(fragment, &envelope->arena);
        envelope->token = token.length ? arena_text(&envelope->arena, token) : NULL;
    }
    return STATUS_OK;
}

static enum status on_refused(void *context, const char *reason, struct error *err)
{
    struct reader *reader = context;
    if (reader->place == IN_METADATA)
        reader->record.rejection = reason;
    return reader->place >= IN_METADATA ? STATUS_OK : error_set(err, STATUS_INVALID, "%s", reason);
}

static enum status read_either(struct span bytes, const struct xml_input *input,
                               struct envelope *envelope, const struct record_sink *sink,
                               struct error *err)
{
    struct reader reader = {.envelope = envelope, .sink = sink};
    reader.arena = sink->arena ? sink->arena : &reader.own_arena;
    struct xml_visitor visitor = {on_start, on_text, on_end, on_fragment, on_refused, &reader};
    enum status status =
        input ? xml_scan_input(*input, &visitor, err) : xml_scan(bytes, &visitor, err);
    if (status == STATUS_OK && reader.is_tangled)
        status =
            error_set(err, STATUS_INVALID, "a record holds a second header, or another record");
    else if (status == STATUS_OK && !reader.has_root)
        status = error_set(err, STATUS_INVALID, "the root element is not OAI-PMH");
    else if (status == STATUS_OK && !envelope->verb && !envelope->error_code)
        status = error_set(err, STATUS_INVALID,
                           "the OAI-PMH response holds neither an answer nor an error");
    buffer_free(&reader.text);
    arena_free(&reader.own_arena);
    return status;
}

enum status envelope_read(struct span bytes, struct envelope *envelope,
                          const struct record_sink *sink, struct error *err)
{
    return read_either(bytes, NULL, envelope, sink, err);
}

enum status envelope_read_input(struct xml_input input, struct envelope *envelope,
                                const struct record_sink *sink, struct error *err)
{
    return read_either(span_of(""), &input, envelope, sink, err);
}

void envelope_clear(struct envelope *envelope)
{
    arena_reset(&envelope->arena);
    *envelope = (struct envelope){.arena = envelope->arena};
}

void envelope_free(struct envelope *envelope)
{
    arena_free(&envelope->arena);
}
