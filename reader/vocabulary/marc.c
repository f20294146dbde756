/* MARC 21 classification records. Field 153 has the class in $a (to $c) with its caption in $j,
 * and its ancestors from the top down, each in $e (to $f) with a caption in $h. */
#include "reader/vocabulary/read.h"

struct step {
    struct buffer notation, caption;
};

struct reading {
    struct outline *outline;
    bool is_in_field;
    uint32_t line;
    char code; /* of the open subfield, or 0 */
    struct buffer text;
    struct step own, ancestor;
    struct topic *above; /* the last ancestor that is complete */
};

static enum xml_step start(void *context, const struct xml_tag *tag)
{
    struct reading *reading = context;
    if (reading->is_in_field) {
        struct span code = xml_tag_value(tag, "code");
        reading->code = (char)(code.length == 1 ? code.data[0] : 0);
        reading->text.length = 0;
    } else if (text_equal(tag->name, "datafield")) {
        reading->is_in_field = span_is(xml_tag_value(tag, "tag"), "153");
        reading->line = tag->line;
        return reading->is_in_field ? XML_ENTER : XML_SKIP;
    }
    return XML_ENTER;
}

static void take_text(void *context, struct span text)
{
    struct reading *reading = context;
    if (reading->code)
        outline_gather(reading->outline, &reading->text, text);
}

/* A class's own record has the last word on its caption and its parent. */
static void take_step(struct reading *reading, struct step *step, enum label_rank rank)
{
    if (step->notation.length) {
        struct topic *topic = outline_topic(reading->outline, buffer_span(&step->notation));
        if (reading->above && topic->rank != LABEL_PLAIN && rank == LABEL_PLAIN)
            topic->parents = NULL;
        if (reading->above && reading->above != topic && (rank == LABEL_PLAIN || !topic->parents))
            outline_add_parent(reading->outline, topic, reading->above);
        outline_add_notation(reading->outline, topic, buffer_span(&step->notation));
        outline_add_label(reading->outline, topic, buffer_span(&step->caption), rank);
        reading->above = topic;
    }
    step->notation.length = step->caption.length = 0;
}

static void take_subfield(struct reading *reading)
{
    struct span text = span_trim(buffer_span(&reading->text));
    struct step *step = is_among(reading->code, "efh") ? &reading->ancestor : &reading->own;
    if (reading->code == 'e')
        take_step(reading, step, LABEL_BORROWED);
    if (is_among(reading->code, "ae") && !step->notation.length) {
        buffer_add_collapsed(&step->notation, text);
    } else if (is_among(reading->code, "cf") && step->notation.length && text.length) {
        outline_gather(reading->outline, &step->notation, span_of(" - "));
        buffer_add_collapsed(&step->notation, text);
    } else if (is_among(reading->code, "jh")) {
        step->caption.length = 0;
        buffer_add_span(&step->caption, text);
    }
    reading->code = 0;
}

static enum status end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)depth;
    struct reading *reading = context;
    if (reading->code)
        take_subfield(reading);
    if (!reading->is_in_field || !text_equal(name, "datafield"))
        return STATUS_OK;
    if (!reading->own.notation.length)
        return error_set(err, STATUS_INVALID, "line %u: field 153 has no notation; give it a $a",
                         reading->line);
    take_step(reading, &reading->ancestor, LABEL_BORROWED);
    take_step(reading, &reading->own, LABEL_PLAIN);
    reading->above = NULL;
    reading->is_in_field = false;
    return STATUS_OK;
}

enum status read_marc_classes(struct stream *stream, struct outline *outline, struct error *err)
{
    struct reading reading = {.outline = outline};
    struct xml_visitor visitor = {
        .start = start, .text = take_text, .end = end, .context = &reading};
    enum status status = vocabulary_scan(stream, outline, &visitor, err);
    buffer_free(&reading.text);
    buffer_free(&reading.own.notation);
    buffer_free(&reading.own.caption);
    buffer_free(&reading.ancestor.notation);
    buffer_free(&reading.ancestor.caption);
    return status;
}
