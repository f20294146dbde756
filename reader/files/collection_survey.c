/* Tells the layout of an XML file from its start. */
#include "base/memory.h"
#include "reader/files/collection.h"
#include "reader/files/export.h"

#include <strings.h>

struct survey {
    const struct file_reading *file;
    size_t offset; /* in the stream's head */
    enum layout layout;
    bool is_named_as_list, is_named_as_answer;
    bool are_children_alike, has_grandchildren;
    size_t child_count;
    char *child_name;
};

/* No single record is larger than what this reads. */
static ssize_t read_ahead(void *context, char *out, size_t size, struct error *err)
{
    struct survey *survey = context;
    struct stream *stream = survey->file->stream;
    if (survey->offset > XML_MAX_FRAGMENT_SIZE)
        return 0;
    if (stream_peek(stream, survey->offset + 1, err) != STATUS_OK)
        return -1;
    size = size_min(size, stream->head.length - survey->offset);
    memcpy(out, stream->head.data + survey->offset, size);
    survey->offset += size;
    return (ssize_t)size;
}

static bool ends_with(const char *name, const char *end)
{
    size_t length = strlen(name);
    return length >= strlen(end) && strcasecmp(name + length - strlen(end), end) == 0;
}

static enum layout survey_root(struct survey *survey, const struct xml_tag *tag)
{
    const char *name = tag->name;
    survey->is_named_as_answer = ends_with(name, "response");
    survey->is_named_as_list = ends_with(name, "collection") || ends_with(name, "records") ||
                               ends_with(name, "recordset") || ends_with(name, "list");
    if (text_equal(name, "OAI-PMH"))
        return LAYOUT_RESPONSE;
    if (strcasecmp(name, "html") == 0)
        return LAYOUT_WEB_PAGE;
    return text_equal(tag->uri, EXPORT_NAMESPACE) ? LAYOUT_EXPORT : LAYOUT_SINGLE;
}

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct survey *survey = context;
    if (!tag->depth)
        survey->layout = survey_root(survey, tag);
    if (metamodel_splits_at(survey->file->metamodel, tag->uri, tag->name) ||
        text_equal(tag->name, "recordData"))
        survey->layout = LAYOUT_WRAPPED;
    if (tag->depth == 1) {
        if (!survey->child_count++)
            survey->child_name = must_strdup(tag->name);
        survey->are_children_alike &= text_equal(survey->child_name, tag->name);
    }
    survey->has_grandchildren |= tag->depth > 1;
    return survey->layout == LAYOUT_SINGLE ? XML_ENTER : XML_STOP;
}

static bool is_plainly_collection(const struct survey *survey)
{
    if (!survey->child_count)
        return survey->is_named_as_list;
    return survey->are_children_alike && survey->has_grandchildren &&
           (survey->child_count > 1 || survey->is_named_as_list);
}

enum layout collection_survey(const struct file_reading *file)
{
    struct survey survey = {
        .file = file, .offset = file->stream->head_read, .are_children_alike = true};
    struct error unused; /* the reading that follows meets the same fault, and reports it */
    xml_scan_input((struct xml_input){read_ahead, &survey},
                   &(struct xml_visitor){.start = on_start, .context = &survey}, &unused);
    free(survey.child_name);
    if (survey.layout != LAYOUT_SINGLE)
        return survey.layout;
    if (is_plainly_collection(&survey))
        return LAYOUT_CHILDREN;
    return survey.is_named_as_answer ? LAYOUT_WRAPPED : LAYOUT_SINGLE;
}
