#include "reader/files/file.h"

#include "base/memory.h"
#include "base/text/encoding.h"
#include "reader/files/collection.h"
#include "reader/files/export.h"
#include "reader/files/table.h"
#include "reader/mend.h"
#include "reader/page.h"
#include "reader/sections.h"
#include "reader/split.h"

/* A larger response is streamed, and so cannot be mended. */
enum { LARGEST_MENDED = 64 * 1024 * 1024, GLANCE = 64 * 1024, LOOK_AHEAD = 1024 * 1024 };

/* Gives the parser only records that were seen not to run into the next. */
struct screen {
    struct xml_input input;
    struct buffer bytes;
    size_t passed, checked;
    bool has_ended;
};

static enum status look_ahead(struct screen *screen, struct error *err)
{
    struct buffer *bytes = &screen->bytes;
    bytes->length -= screen->passed;
    if (screen->passed)
        memmove(bytes->data, bytes->data + screen->passed, bytes->length);
    for (size_t wanted = 2 * bytes->length + LOOK_AHEAD;
         bytes->length < wanted && !screen->has_ended;) {
        ssize_t count = screen->input.read(screen->input.context, buffer_reserve(bytes, LOOK_AHEAD),
                                           LOOK_AHEAD, err);
        if (count < 0)
            return STATUS_FAILED;
        bytes->length += (size_t)count;
        screen->has_ended = count == 0;
    }
    screen->passed = 0;
    screen->checked = screen->has_ended || bytes->length > LARGEST_MENDED
                          ? bytes->length
                          : (size_t)(last_record_start(buffer_span(bytes)) - bytes->data);
    return has_runaway_section(buffer_span(bytes))
               ? error_set(err, STATUS_INVALID,
                           "a CDATA section, comment or instruction runs from one record into "
                           "another; close it, or split the file into responses of under 64 MiB")
               : STATUS_OK;
}

static ssize_t read_screened(void *context, char *out, size_t size, struct error *err)
{
    struct screen *screen = context;
    while (screen->passed == screen->checked && !screen->has_ended) {
        if (look_ahead(screen, err) != STATUS_OK)
            return -1;
    }
    size = size_min(size, screen->checked - screen->passed);
    memcpy(out, screen->bytes.data + screen->passed, size);
    screen->passed += size;
    return (ssize_t)size;
}

static enum status stream_response(struct stream *stream, struct envelope *envelope,
                                   const struct record_sink *sink, struct error *err)
{
    struct screen screen = {.input = stream_input(stream)};
    enum status status =
        envelope_read_input((struct xml_input){read_screened, &screen}, envelope, sink, err);
    buffer_free(&screen.bytes);
    return status;
}

static enum status read_response(struct stream *stream, const struct record_sink *sink,
                                 struct faults *faults, struct error *err)
{
    struct page page = {0};
    const struct envelope *envelope = &page.envelope;
    enum status status = stream_peek(stream, LARGEST_MENDED, err);
    if (status == STATUS_OK && stream->is_whole)
        status = page_read(&page, buffer_span(&stream->head), err);
    if (status == STATUS_OK)
        status = stream->is_whole ? page_each_record(&page, sink, err)
                                  : stream_response(stream, &page.envelope, sink, err);
    if (status == STATUS_OK && envelope->error_code &&
        !text_equal(envelope->error_code, "noRecordsMatch"))
        status = error_set(err, STATUS_INVALID, "it holds the OAI-PMH error %s instead of records",
                           envelope->error_code);
    else if (status == STATUS_OK && envelope->details)
        status =
            error_set(err, STATUS_INVALID,
                      "it answers %s; only ListRecords and GetRecord hold records", envelope->verb);
    faults_add(faults, &envelope->faults);
    page_free(&page);
    return status;
}

static struct span glance_at(const struct stream *stream)
{
    return (struct span){buffer_span(&stream->head).data, size_min(stream->head.length, GLANCE)};
}

/* Where the content starts, past the mark, white space and the zero bytes of wide encodings. */
static struct span past_padding(struct span bytes)
{
    size_t at;
    encoding_detect(bytes, &at);
    while (at < bytes.length && (!bytes.data[at] || is_space(bytes.data[at])))
        at++;
    return span_from(bytes, at);
}

static enum status read_xml(const struct file_reading *file, struct span start, struct error *err)
{
    struct stream *stream = file->stream;
    struct span glance = glance_at(stream);
    /* Editors leave blank lines before the declaration, and a mark that overrules it. */
    if (span_starts_with(start, span_of("<?xml")))
        stream->head_read =
            glance.length - size_min(start.length, skip_overruled_declaration(glance).length);
    bool names_response = find_tag(glance, "OAI-PMH", false).length > 0;
    enum layout layout = collection_survey(file);
    if (layout == LAYOUT_RESPONSE ||
        (names_response && (layout == LAYOUT_UNREADABLE || layout == LAYOUT_WEB_PAGE))) {
        stream->head_read = 0;
        return read_response(stream, &file->sink, file->faults, err);
    }
    if (layout == LAYOUT_EXPORT)
        return export_each_record(file, err);
    if (layout == LAYOUT_WEB_PAGE)
        return error_set(err, STATUS_INVALID, "it is a web page, and holds no records");
    return collection_each_record(file, layout, err);
}

enum status file_each_record(const struct file_reading *file, struct error *err)
{
    enum status status = stream_peek(file->stream, GLANCE, err);
    if (status != STATUS_OK)
        return status;
    struct span glance = glance_at(file->stream);
    struct span start = past_padding(glance);
    if (!start.length)
        return error_set(err, STATUS_INVALID, "it is empty");
    if (*start.data == '<')
        return read_xml(file, start, err);
    if (span_starts_with(start, span_of("PK\3\4")) ||
        span_starts_with(start, span_of("\xD0\xCF\x11\xE0")))
        return error_set(err, STATUS_INVALID,
                         "it is a workbook or a zip archive; save it as CSV, or unpack it");
    if (span_contains(glance, "<OAI-PMH"))
        return read_response(file->stream, &file->sink, file->faults, err);
    return table_each_record(file, err);
}
