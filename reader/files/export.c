#include "reader/files/export.h"

#include "base/text/names.h"
#include "reader/provenance.h"

enum { RECORD_DEPTH = 1, PART_DEPTH = 2, MOST_SETS = 10000 };

struct reader {
    const struct file_reading *file;
    bool is_merging; /* several sources go into one */
    bool is_in_metadata;
    uint32_t line;
    struct incoming record;
    struct export_notes notes;
    struct span *set_names;
    struct arena arena;
};

static void add_set(struct reader *reader, struct span spec, struct span name)
{
    struct arena *arena = &reader->arena;
    struct incoming *record = &reader->record;
    if (record->set_count == MOST_SETS) {
        record->rejection = "it is over the limit of 10,000 sets";
        return;
    }
    record->sets = arena_extend(arena, record->sets, record->set_count, sizeof spec);
    reader->set_names = arena_extend(arena, reader->set_names, record->set_count, sizeof name);
    reader->set_names[record->set_count] = arena_span(arena, name);
    record->sets[record->set_count++] =
        reader->is_merging ? span_of(arena_printf(arena, "%s%s%.*s", reader->notes.source,
                                                  spec.length ? ":" : "", SPAN_ARGS(spec)))
                           : arena_span(arena, spec);
}

static void start_record(struct reader *reader, const struct xml_tag *tag)
{
    struct arena *arena = &reader->arena;
    arena_reset(arena);
    struct span id = arena_span(arena, xml_tag_value(tag, "id"));
    reader->line = tag->line;
    reader->set_names = NULL;
    reader->notes = (struct export_notes){arena_text(arena, xml_tag_value(tag, "source")),
                                          arena_text(arena, xml_tag_value(tag, "prefix")), NULL};
    if (reader->is_merging && id.length)
        id = span_of(arena_printf(arena, "%s/%s", reader->notes.source, id.data));
    reader->record =
        (struct incoming){.id = id,
                          .datestamp = normal_datestamp(xml_tag_value(tag, "datestamp"), arena),
                          .is_deleted = span_is(xml_tag_value(tag, "deleted"), "true"),
                          .provenance = span_of(""),
                          .raw = span_of("")};
    if (reader->is_merging)
        add_set(reader, span_of(""), span_of(""));
}

static enum xml_step on_start(void *context, const struct xml_tag *tag)
{
    struct reader *reader = context;
    if (!tag->depth) {
        reader->is_merging =
            reader->file->source && span_is(xml_tag_value(tag, "sources"), "several");
        return XML_ENTER;
    }
    if (tag->depth == RECORD_DEPTH) {
        start_record(reader, tag);
        return XML_ENTER;
    }
    if (tag->depth > PART_DEPTH) {
        if (reader->record.fragment)
            reader->record.rejection = "its metadata holds more than one element";
        return XML_CAPTURE;
    }
    reader->is_in_metadata = text_equal(tag->name, "metadata");
    if (text_equal(tag->name, "set") && xml_tag_value(tag, "spec").length)
        add_set(reader, xml_tag_value(tag, "spec"), xml_tag_value(tag, "name"));
    if (text_equal(tag->name, "provenance"))
        return XML_CAPTURE;
    return reader->is_in_metadata ? XML_ENTER : XML_SKIP;
}

static enum status on_fragment(void *context, const struct xml_fragment *fragment,
                               struct error *err)
{
    (void)err;
    struct reader *reader = context;
    if (reader->is_in_metadata) {
        reader->record.fragment = xml_fragment_keep(fragment, &reader->arena);
        return STATUS_OK;
    }
    struct buffer chain = {0};
    provenance_copy(&chain, fragment);
    reader->record.provenance = arena_span(&reader->arena, buffer_span(&chain));
    buffer_free(&chain);
    return STATUS_OK;
}

static enum status on_refused(void *context, const char *reason, struct error *err)
{
    (void)err;
    struct reader *reader = context;
    reader->record.rejection = arena_strdup(&reader->arena, reason);
    return STATUS_OK;
}

static enum status on_end(void *context, const char *name, unsigned depth, struct error *err)
{
    (void)name;
    struct reader *reader = context;
    const struct file_reading *file = reader->file;
    struct incoming *record = &reader->record;
    if (depth != RECORD_DEPTH)
        return STATUS_OK;
    if (!record->id.length || !is_plain_name(span_of(reader->notes.source)))
        return error_set(err, STATUS_INVALID,
                         "line %u: the record lacks an id or a valid source; export the file again",
                         reader->line);
    if (!record->fragment && !record->is_deleted && !record->rejection)
        record->rejection = "it has no metadata, and is not marked as deleted";
    if (record->is_deleted || record->rejection)
        record->fragment = NULL;
    reader->notes.set_names = reader->set_names;
    enum status status =
        file->note ? file->note(file->sink.context, record, &reader->notes, err) : STATUS_OK;
    return status == STATUS_OK ? file->sink.take(file->sink.context, record, err) : status;
}

enum status export_each_record(const struct file_reading *file, struct error *err)
{
    struct reader reader = {.file = file};
    struct xml_visitor visitor = {on_start, NULL, on_end, on_fragment, on_refused, &reader};
    enum status status = xml_scan_input(stream_input(file->stream), &visitor, err);
    arena_free(&reader.arena);
    return status;
}
