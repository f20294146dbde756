#include "reader/file.h"

#include "reader/page.h"

/* A larger response is streamed, and so cannot be mended. */
enum { LARGEST_MENDED = 64 * 1024 * 1024 };

static enum status read_response(struct stream *stream, const struct record_sink *sink,
                                 struct faults *faults, struct error *err)
{
    struct page page = {0};
    const struct envelope *envelope = &page.envelope;
    enum status status = stream_peek(stream, LARGEST_MENDED, err);
    if (status == STATUS_OK && stream->is_whole)
        status = page_read(&page, buffer_span(&stream->head), err);
    if (status == STATUS_OK)
        status = stream->is_whole
                     ? page_each_record(&page, sink, err)
                     : envelope_read_input(stream_input(stream), &page.envelope, sink, err);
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

enum status file_each_record(struct stream *stream, const struct record_sink *sink,
                             struct faults *faults, struct error *err)
{
    return read_response(stream, sink, faults, err);
}
