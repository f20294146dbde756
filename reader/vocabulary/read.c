#include "reader/vocabulary/read.h"

#include "base/text/encoding.h"

#define KINDS "a MyCoRe classification, MARC 21 classification records, SKOS as RDF/XML, or CSV"

enum { SNIFFED_BYTES = 256 * 1024 };

typedef enum status read_kind(struct stream *stream, struct outline *outline, struct error *err);

static bool starts_as_xml(struct span head)
{
    size_t at = 0;
    encoding_detect(head, &at);
    while (at < head.length && (!head.data[at] || is_space(head.data[at])))
        at++;
    return at < head.length && head.data[at] == '<';
}

static enum xml_step pick_by_root(void *context, const struct xml_tag *tag)
{
    read_kind **read = context;
    if (text_equal(tag->name, "mycoreclass"))
        *read = read_mycore_classes;
    else if (text_equal(tag->name, "RDF") || span_contains(span_of(tag->uri), "/skos/core#"))
        *read = read_skos_concepts;
    else
        *read = read_marc_classes; /* in any envelope */
    return XML_STOP;
}

struct watched_input {
    struct xml_input input;
    const struct outline *outline;
};

static ssize_t read_within_limits(void *context, char *out, size_t size, struct error *err)
{
    const struct watched_input *watched = context;
    return watched->outline->excess ? 0
                                    : watched->input.read(watched->input.context, out, size, err);
}

enum status vocabulary_scan(struct stream *stream, const struct outline *outline,
                            const struct xml_visitor *visitor, struct error *err)
{
    struct watched_input watched = {stream_input(stream), outline};
    enum status status =
        xml_scan_input((struct xml_input){read_within_limits, &watched}, visitor, err);
    return outline->excess ? outline_check(outline, err) : status;
}

enum status vocabulary_read(struct stream *stream, struct outline *outline, struct error *err)
{
    read_kind *read = read_csv_terms;
    enum status status = stream_peek(stream, SNIFFED_BYTES, err);
    struct span head = buffer_span(&stream->head);
    if (status == STATUS_OK && starts_as_xml(head))
        status =
            xml_scan(head, &(struct xml_visitor){.start = pick_by_root, .context = &read}, err);
    if (status == STATUS_OK)
        status = read(stream, outline, err);
    if (status == STATUS_OK)
        status = outline_finish(outline, err);
    if (status == STATUS_OK && !outline->term_count)
        return error_set(err, STATUS_INVALID, "it holds no terms; give " KINDS);
    if (status == STATUS_NOT_FOUND)
        return error_set(err, STATUS_INVALID,
                         "no row names a column notation, term, id or label; give " KINDS);
    return status;
}
