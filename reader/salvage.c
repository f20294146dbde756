#include "reader/salvage.h"

#include "base/memory.h"
#include "base/text/utf8.h"
#include "reader/mend.h"
#include "reader/sections.h"
#include "reader/split.h"

/* How many of the following pieces a broken one may be joined with, in case it only quotes them. */
enum { MOST_JOINED = 8, SHOWN_BYTES = 120 };

/* The DOCTYPE and the opening tags are read again for each record. */
enum { MOST_REPEATED = 32 * 1024 * 1024, USUAL_OPENING = 2048 };

struct salvager {
    struct split split;
    struct envelope *envelope;
    const struct record_sink *sink;
    struct buffer document, opening;
    struct envelope piece;  /* what the last trial gave */
    struct incoming *found; /* and its records */
    size_t found_count;
    struct arena *arena, own_arena;
    struct error reason;
    size_t repeated;
    bool follows_open_piece; /* so the present one may be a quotation */
};

enum repair { AS_IT_CAME, MENDED, MENDED_AND_DECLARED };

static enum status collect(void *context, const struct incoming *record, struct error *err)
{
    (void)err;
    struct salvager *salvager = context;
    salvager->found =
        arena_extend(salvager->arena, salvager->found, salvager->found_count, sizeof *record);
    salvager->found[salvager->found_count++] = *record;
    return STATUS_OK;
}

/* On one line, so that the line in an error is the record's own. */
static void add_flat(struct buffer *out, struct span text)
{
    for (size_t i = 0; i < text.length; i++)
        buffer_add_char(out, (char)(is_space(text.data[i]) ? ' ' : text.data[i]));
}

static enum status try_reading(struct salvager *salvager, struct span text, bool is_record,
                               enum repair repair, struct envelope *envelope)
{
    const struct split *split = &salvager->split;
    struct buffer *document = &salvager->document;
    struct faults mended = {0};
    document->length = 0;
    salvager->repeated +=
        size_max(split->doctype.length + salvager->opening.length, USUAL_OPENING) - USUAL_OPENING;
    add_flat(document, split->doctype);
    buffer_printf(document, "<" ENVELOPE_WRAPPER "%s>",
                  repair == MENDED_AND_DECLARED ? usual_namespaces : "");
    if (is_record)
        buffer_add_span(document, buffer_span(&salvager->opening));
    if (repair == AS_IT_CAME)
        buffer_add_span(document, text);
    else
        mend(text, split->doctype, document, &mended);
    if (is_record)
        buffer_printf(document, "</%.*s></%.*s>", SPAN_ARGS(tag_name(split->list_tag)),
                      SPAN_ARGS(tag_name(split->root_tag)));
    buffer_add(document, "</" ENVELOPE_WRAPPER ">");
    envelope_clear(envelope);
    salvager->found = NULL;
    salvager->found_count = 0;
    struct record_sink sink = {collect, salvager, salvager->arena};
    enum status status = envelope_read(buffer_span(document), envelope, &sink, &salvager->reason);
    mended.counts[FAULT_UNDECLARED_PREFIX] = repair == MENDED_AND_DECLARED;
    faults_add(&envelope->faults, &mended);
    return status;
}

/* Tries the least repair first. */
static bool read_somehow(struct salvager *salvager, struct span text, bool is_record,
                         struct envelope *envelope)
{
    for (enum repair repair = AS_IT_CAME; repair <= MENDED_AND_DECLARED; repair++) {
        if (try_reading(salvager, text, is_record, repair, envelope) != STATUS_OK)
            continue;
        for (size_t i = 0; i < salvager->found_count; i++)
            salvager->found[i].is_repaired = repair != AS_IT_CAME;
        return true;
    }
    return false;
}

static struct span pieces(const struct split *split, size_t first, size_t last)
{
    const char *start = split->records[first].data;
    return (struct span){start,
                         (size_t)(split->records[last].data - start) + split->records[last].length};
}

/* The document without its records, and first with what lies between them. */
static bool read_envelope(struct salvager *salvager)
{
    const struct split *split = &salvager->split;
    struct buffer shell = {0};
    bool is_read = false;
    for (int has_gaps = 1; has_gaps >= 0 && !is_read; has_gaps--) {
        const char *at = split->document.data;
        shell.length = 0;
        for (size_t i = 0; i < split->record_count;
             at = split->records[i].data + split->records[i].length, i++) {
            struct span gap = {at, (size_t)(split->records[i].data - at)};
            if (has_gaps || !i || span_contains(gap, "resumptionToken"))
                buffer_add_span(&shell, gap);
        }
        buffer_add_span(&shell, span_from(split->document, (size_t)(at - split->document.data)));
        is_read = read_somehow(salvager, buffer_span(&shell), false, salvager->envelope);
    }
    buffer_free(&shell);
    return is_read;
}

/* A prefix that the envelope itself leaves undeclared must not count against each record. */
static void make_opening(struct salvager *salvager)
{
    struct buffer tags = {0};
    struct faults ignored = {0};
    mend(salvager->split.root_tag, salvager->split.doctype, &tags, &ignored);
    if (salvager->envelope->faults.counts[FAULT_UNDECLARED_PREFIX] &&
        !span_contains(buffer_span(&tags), "xmlns:xsi")) {
        tags.length--;
        buffer_add(&tags, " xmlns:xsi='" XSI_NAMESPACE "'>");
    }
    mend(salvager->split.list_tag, salvager->split.doctype, &tags, &ignored);
    add_flat(&salvager->opening, buffer_span(&tags));
    buffer_free(&tags);
}

/* Reads the piece as far as the end of its header, or of the identifier in it. */
static bool read_header(struct salvager *salvager, struct span piece, const char *last)
{
    struct span header_tag = find_tag(piece, "header", false);
    struct span end = find_tag(piece, last, true);
    if (!header_tag.length || !end.length)
        return false;
    struct buffer header = {0};
    buffer_add_bytes(&header, piece.data, (size_t)(end.data - piece.data) + end.length);
    if (!text_equal(last, "header"))
        buffer_printf(&header, "</%.*s>", SPAN_ARGS(tag_name(header_tag)));
    buffer_printf(&header, "</%.*s>", SPAN_ARGS(tag_name(find_tag(piece, "record", false))));
    bool is_read = read_somehow(salvager, buffer_span(&header), true, &salvager->piece);
    buffer_free(&header);
    return is_read && salvager->found_count;
}

/* Leaves one rejected record in `found`, with as much of its header as can be read. */
static void reject(struct salvager *salvager, struct span piece, const struct error *reason)
{
    struct incoming record = {
        .id = span_of(""), .datestamp = span_of(""), .provenance = span_of("")};
    if (read_header(salvager, piece, "header") || read_header(salvager, piece, "identifier"))
        record = salvager->found[0];
    envelope_clear(&salvager->piece);
    bool holds_another =
        find_tag(piece, "header", false).data != find_last_tag(piece, "header", false).data;
    if (!record.is_deleted || !record.id.length || holds_another || salvager->follows_open_piece) {
        record.rejection =
            arena_printf(salvager->arena, "it is not well-formed: %s", reason->message);
        salvager->piece.faults.counts[FAULT_BROKEN_RECORD]++;
    }
    record.is_repaired = false;
    salvager->found = arena_copy(salvager->arena, &record, sizeof record);
    salvager->found_count = 1;
}

static bool leaves_a_part_open(struct span piece)
{
    struct span about = find_last_tag(piece, "about", false);
    if (about.length && !is_empty_tag(about))
        return !find_tag(span_from(piece, (size_t)(about.data - piece.data)), "about", true).length;
    return !find_tag(piece, "metadata", true).length;
}

/* Returns the last piece that it used. */
static size_t read_record(struct salvager *salvager, size_t first)
{
    const struct split *split = &salvager->split;
    if (read_somehow(salvager, split->records[first], true, &salvager->piece))
        return first;
    struct error reason = salvager->reason;
    bool is_open = leaves_a_part_open(split->records[first]);
    bool may_go_on = is_open || leaves_a_section_open(split->records[first]);
    for (size_t last = first + 1;
         may_go_on && last < size_min(first + 1 + MOST_JOINED, split->record_count); last++) {
        struct span joined = pieces(split, first, last);
        if (!leaves_a_section_open(joined) && !has_runaway_section(joined) &&
            read_somehow(salvager, joined, true, &salvager->piece))
            return last;
    }
    reject(salvager, split->records[first], &reason);
    salvager->follows_open_piece |= is_open;
    return first;
}

static enum status read_records(struct salvager *salvager, struct error *err)
{
    enum status status = STATUS_OK;
    make_opening(salvager);
    for (size_t first = 0; status == STATUS_OK && first < salvager->split.record_count; first++) {
        if (salvager->repeated > MOST_REPEATED + 4 * salvager->split.document.length)
            return error_set(err, STATUS_INVALID,
                             "the page is not well-formed, and repeating its DOCTYPE and root for "
                             "each record would pass the limit of 32 MiB");
        size_t last = read_record(salvager, first);
        salvager->piece.faults.counts[FAULT_NO_NAMESPACE] = 0;
        faults_add(&salvager->envelope->faults, &salvager->piece.faults);
        for (size_t i = 0; status == STATUS_OK && i < salvager->found_count; i++) {
            struct incoming *record = &salvager->found[i];
            if (record->rejection)
                record->raw = arena_span(salvager->arena, pieces(&salvager->split, first, last));
            envelope_count(salvager->envelope, record);
            status = salvager->sink->take(salvager->sink->context, record, err);
        }
        arena_reset(&salvager->own_arena);
        first = last;
    }
    return status;
}

static enum status say_what_came(struct span text, struct error *err)
{
    struct buffer start = {0};
    buffer_add_collapsed(&start, utf8_cut(text, (size_t)SHOWN_BYTES * 8));
    const char *shown = buffer_text(&start);
    const char *title = strcasestr(shown, "<title>");
    bool is_html = strcasestr(shown, "<html") || strcasestr(shown, "<!doctype html") ||
                   strcasestr(shown, "<body");
    if (is_html && title)
        shown = title;
    if (!start.length)
        error_set(err, STATUS_NOT_FOUND, "an empty body came instead of OAI-PMH");
    else
        error_set(err, STATUS_NOT_FOUND, "%s came instead of OAI-PMH: %.*s",
                  is_html ? "an HTML page" : "other content",
                  SPAN_ARGS(utf8_cut(span_of(shown), SHOWN_BYTES)));
    buffer_free(&start);
    return STATUS_NOT_FOUND;
}

enum status salvage(struct span bytes, struct envelope *envelope, const struct record_sink *sink,
                    struct error *err)
{
    struct salvager salvager = {.envelope = envelope, .sink = sink};
    struct buffer converted = {0};
    struct arena arena = {0};
    struct faults faults = {0};
    salvager.arena = sink->arena ? sink->arena : &salvager.own_arena;
    struct span text = mend_encoding(bytes, &converted, &faults);
    enum status status = split_response(text, &arena, &salvager.split);
    if (status == STATUS_NOT_FOUND)
        say_what_came(text, err);
    else if (status != STATUS_OK)
        error_set(err, status, "the response is cut short (%s)", err->message);
    else if (!read_envelope(&salvager) || salvager.found_count)
        status = error_set(err, STATUS_INVALID, "the response cannot be read (%s)", err->message);
    else
        status = read_records(&salvager, err);
    faults.counts[FAULT_STRAY_OUTPUT] = salvager.split.has_stray_output;
    faults_add(&envelope->faults, &faults);
    envelope_free(&salvager.piece);
    buffer_free(&salvager.document);
    buffer_free(&salvager.opening);
    arena_free(&salvager.own_arena);
    arena_free(&arena);
    buffer_free(&converted);
    return status;
}
