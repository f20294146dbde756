/* MyCoRe classifications: nested categories, each with an ID and labels. */
#include "reader/vocabulary/read.h"

struct reading {
    struct outline *outline;
    struct topic *open[XML_MAX_DEPTH + 1]; /* by depth; NULL for other elements */
    uint32_t nameless_line;
};

static enum xml_step start(void *context, const struct xml_tag *tag)
{
    struct reading *reading = context;
    if (!tag->depth || tag->depth > XML_MAX_DEPTH)
        return XML_ENTER;
    struct topic *outer = reading->open[tag->depth - 1];
    struct span language = xml_tag_value(tag, "lang");
    reading->open[tag->depth] = NULL;
    /* Labels in the languages x-... hold mappings and settings. */
    if (text_equal(tag->name, "label") && outer && !span_starts_with(language, span_of("x-")))
        outline_add_label(reading->outline, outer, xml_tag_value(tag, "text"),
                          label_rank_of(language));
    if (!text_equal(tag->name, "category"))
        return XML_ENTER;
    struct span id = span_trim(xml_tag_value(tag, "ID"));
    if (!id.length) {
        reading->nameless_line = tag->line;
        return XML_STOP;
    }
    struct topic *topic = reading->open[tag->depth] = outline_topic(reading->outline, id);
    outline_add_notation(reading->outline, topic, id);
    if (outer)
        outline_add_parent(reading->outline, topic, outer);
    return XML_ENTER;
}

enum status read_mycore_classes(struct stream *stream, struct outline *outline, struct error *err)
{
    struct reading reading = {.outline = outline};
    struct xml_visitor visitor = {.start = start, .context = &reading};
    enum status status = vocabulary_scan(stream, outline, &visitor, err);
    if (reading.nameless_line)
        return error_set(err, STATUS_INVALID, "line %u: a category has no ID; give it one",
                         reading.nameless_line);
    return status;
}
