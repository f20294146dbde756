#include "catalog/edit/submission.h"

#include "base/xml/scan.h"
#include "reader/mend.h"

enum { MOST_DOCUMENTS = 20000 };

struct reader {
    struct view *view;
    struct submission *submission;
    bool root_holds_documents;
    size_t count_at_child; /* when the root's present child began */
    uint32_t child_line;
    struct error stray; /* the first child that held no document */
};

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct reader *reader = context;
    bool is_document = metamodel_splits_at(reader->view->metamodel, tag->uri, tag->name);
    reader->root_holds_documents |= is_document && tag->depth == 1;
    if (tag->depth <= 1) {
        reader->count_at_child = reader->submission->count;
        reader->child_line = tag->line;
    }
    return is_document ? XML_CAPTURE : XML_ENTER;
}

static enum status on_end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)err;
    struct reader *reader = context;
    if (depth <= 1 && !*reader->stray.message &&
        reader->submission->count == (depth ? reader->count_at_child : 0))
        error_set(&reader->stray, STATUS_INVALID,
                  "line %u: <%s> is no document of a format that has a definition; see `garner "
                  "format list`",
                  reader->child_line, name);
    return STATUS_OK;
}

static enum status on_fragment(void *context, const struct xml_fragment *fragment,
                               struct error *err)
{
    struct reader *reader = context;
    struct submission *submission = reader->submission;
    struct arena *arena = &reader->view->arena;
    if (submission->count == MOST_DOCUMENTS)
        return error_set(err, STATUS_INVALID,
                         "the file is over the limit of %d documents; split it", MOST_DOCUMENTS);
    const struct format *format = metamodel_format_of(reader->view->metamodel, fragment);
    const char *attribute = format->documents.id_attribute;
    struct span id = attribute ? span_trim(span_of(xml_attribute_value(fragment, 0, attribute)))
                               : format_record_id(format, fragment, arena);
    submission->documents = arena_extend(arena, submission->documents, submission->count,
                                         sizeof *submission->documents);
    submission->documents[submission->count++] =
        (struct submitted){.fragment = xml_fragment_keep(fragment, arena),
                           .format = format,
                           .id = id.length ? arena_text(arena, id) : NULL};
    return STATUS_OK;
}

enum status submission_read(struct view *view, struct span xml, struct submission *submission,
                            struct error *err)
{
    struct reader reader = {.view = view, .submission = submission};
    struct xml_visitor visitor = {
        .start = on_start, .end = on_end, .fragment = on_fragment, .context = &reader};
    *submission = (struct submission){0};
    enum status status = xml_scan(skip_overruled_declaration(xml), &visitor, err);
    if (status == STATUS_OK && *reader.stray.message &&
        (reader.root_holds_documents || !submission->count))
        return error_set(err, STATUS_INVALID, "%s", reader.stray.message);
    return status;
}
