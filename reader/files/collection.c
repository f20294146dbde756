#include "reader/files/collection.h"

#include "base/log.h"
#include "reader/files/ids.h"

#include <stdio.h>

enum { LONGEST_NAME_SHOWN = 64 };

/* Elements that gave no record: how many, and the first. */
struct passed {
    size_t count;
    uint32_t line;
    char name[LONGEST_NAME_SHOWN];
};

/* An open element around records. */
struct level {
    uint32_t line;
    bool is_record_data, is_parent_of_record, has_given;
    struct passed children;
};

struct reader {
    enum layout layout;
    struct file_ids ids;
    struct level levels[XML_MAX_DEPTH + 1];
    unsigned depth; /* the count of open levels */
    uint32_t line;  /* of the record that is being captured */
    bool has_records;
    struct passed siblings;
    struct buffer packed; /* a record that SRU sent as a string */
};

static void passed_add(struct passed *passed, const struct passed *more)
{
    if (passed->count)
        passed->count += more->count;
    else
        *passed = *more;
}

static bool is_record(const struct reader *reader, const struct xml_tag *tag)
{
    if (reader->layout != LAYOUT_WRAPPED)
        return reader->layout != LAYOUT_CHILDREN || tag->depth == 1;
    return (tag->depth && reader->levels[tag->depth - 1].is_record_data) ||
           metamodel_splits_at(reader->ids.file->metamodel, tag->uri, tag->name);
}

static void note_record(struct reader *reader, uint32_t line)
{
    reader->line = line;
    reader->has_records = true;
    for (unsigned i = 0; i < reader->depth; i++)
        reader->levels[i].has_given = true;
    if (reader->depth)
        reader->levels[reader->depth - 1].is_parent_of_record = true;
}

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct reader *reader = context;
    reader->packed.length = 0;
    if (is_record(reader, tag)) {
        note_record(reader, tag->line);
        return XML_CAPTURE;
    }
    if (reader->depth > XML_MAX_DEPTH)
        return XML_SKIP;
    reader->levels[reader->depth++] =
        (struct level){.line = tag->line, .is_record_data = text_equal(tag->name, "recordData")};
    return XML_ENTER;
}

static void on_text(void *context, struct span text)
{
    struct reader *reader = context;
    if (reader->depth && reader->levels[reader->depth - 1].is_record_data &&
        reader->packed.length <= XML_MAX_FRAGMENT_SIZE)
        buffer_add_span(&reader->packed, text);
}

static enum status on_fragment(void *context, const struct xml_fragment *fragment,
                               struct error *err)
{
    struct reader *reader = context;
    if (reader->depth && reader->levels[reader->depth - 1].is_record_data &&
        text_equal(fragment->nodes->name, "diagnostic"))
        return file_ids_reject(&reader->ids, reader->line,
                               "it is an SRU diagnostic in place of a record", fragment->xml, err);
    return file_ids_take(&reader->ids, fragment, reader->line, err);
}

static enum status on_refused(void *context, const char *reason, struct error *err)
{
    struct reader *reader = context;
    return file_ids_reject(&reader->ids, reader->line, reason, span_of(""), err);
}

static enum status take_packed(struct reader *reader, struct span xml, struct error *err)
{
    struct arena arena = {0};
    struct error cause;
    const struct xml_fragment *fragment;
    enum status status = xml_parse(xml, &arena, &fragment, &cause) == STATUS_OK
                             ? on_fragment(reader, fragment, err)
                             : file_ids_reject(&reader->ids, reader->line, cause.message, xml, err);
    arena_free(&arena);
    return status;
}

static enum status on_end(void *context, const char *name, unsigned depth, struct error *err)
{
    struct reader *reader = context;
    struct level *level = &reader->levels[depth];
    struct span packed = span_trim(buffer_span(&reader->packed));
    enum status status = STATUS_OK;
    if (level->is_record_data && !level->has_given && packed.length) {
        note_record(reader, level->line);
        status = take_packed(reader, packed, err);
    }
    reader->depth = depth;
    if (level->is_parent_of_record)
        passed_add(&reader->siblings, &level->children);
    if (depth && !level->has_given) {
        struct passed own = {.count = 1, .line = level->line};
        snprintf(own.name, sizeof own.name, "%s", name);
        passed_add(&reader->levels[depth - 1].children, &own);
    }
    return status;
}

enum status collection_each_record(const struct file_reading *file, enum layout layout,
                                   struct error *err)
{
    struct reader reader = {.layout = layout, .ids.file = file};
    struct xml_visitor visitor = {on_start, on_text, on_end, on_fragment, on_refused, &reader};
    enum status status = xml_scan_input(stream_input(file->stream), &visitor, err);
    if (reader.siblings.count)
        log_event(LOG_WARNING, "not_a_record", file->source,
                  "%s: line %u: <%s> stands beside records, but no format describes it, so it is "
                  "left out (%zu such in all)",
                  file->name, reader.siblings.line, reader.siblings.name, reader.siblings.count);
    if (status == STATUS_OK && !reader.has_records)
        log_event(LOG_WARNING, "no_records", file->source, "%s: it holds no records", file->name);
    file_ids_finish(&reader.ids);
    buffer_free(&reader.packed);
    return status;
}
