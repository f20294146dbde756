#include "reader/page.h"

#include "base/text/encoding.h"
#include "reader/mend.h"
#include "reader/salvage.h"
#include "reader/sections.h"
#include "reader/split.h"

/* Parsed records take about three times their bytes. */
enum { LARGEST_KEPT = 16 * 1024 * 1024, MOST_KEPT_EXPANDED = 2 * LARGEST_KEPT };
enum { MOST_GROWTH = 256 * 1024 * 1024 };

static bool has_outgrown(const struct page *page)
{
    return page->expanded >
           (page->is_kept ? MOST_KEPT_EXPANDED : 2 * page->bytes.length + MOST_GROWTH);
}

static enum status keep(void *context, const struct incoming *record, struct error *err)
{
    struct page *page = context;
    page->expanded += record->fragment ? record->fragment->xml.length : record->raw.length;
    page->expanded += record->id.length + record->provenance.length;
    for (size_t i = 0; i < record->set_count; i++)
        page->expanded += record->sets[i].length;
    if (has_outgrown(page))
        return error_set(err, STATUS_INVALID,
                         "the page's entities and namespaces add more than the limit of 256 MiB");
    if (page->is_kept) {
        page->records = arena_extend(&page->arena, page->records, page->kept_count, sizeof *record);
        page->records[page->kept_count++] = *record;
    }
    return STATUS_OK;
}

static void forget(struct page *page)
{
    envelope_clear(&page->envelope);
    arena_reset(&page->arena);
    page->records = NULL;
    page->kept_count = page->expanded = 0;
}

/* A page can be well-formed by accident, when one record closes what another left open. */
static enum status check_sections(struct span bytes, struct error *err)
{
    size_t mark_length;
    struct buffer converted = {0};
    struct faults ignored = {0};
    bool may_be_wide = encoding_detect(bytes, &mark_length) != NULL;
    bool has_runaway =
        has_runaway_section(may_be_wide ? mend_encoding(bytes, &converted, &ignored) : bytes);
    buffer_free(&converted);
    return has_runaway ? error_set(err, STATUS_INVALID,
                                   "a CDATA section, comment or instruction runs from one record "
                                   "into another")
                       : STATUS_OK;
}

static enum status read_once(struct page *page, struct span bytes, struct error *err)
{
    struct record_sink sink = {keep, page, page->is_kept ? &page->arena : NULL};
    forget(page);
    enum status status =
        envelope_read(skip_overruled_declaration(bytes), &page->envelope, &sink, err);
    if (status == STATUS_OK && page->envelope.record_count)
        status = check_sections(bytes, err);
    page->is_salvaged = status != STATUS_OK;
    if (!page->is_salvaged || has_outgrown(page))
        return status;
    forget(page);
    return salvage(bytes, &page->envelope, &sink, err);
}

enum status page_read(struct page *page, struct span bytes, struct error *err)
{
    page->bytes = bytes;
    page->is_kept = bytes.length <= LARGEST_KEPT;
    enum status status = read_once(page, bytes, err);
    if (!page->is_kept || !has_outgrown(page))
        return status;
    page->is_kept = false;
    return read_once(page, bytes, err);
}

/* The parser does not say where a record lay, so the raw bytes of one that is well-formed but
 * rejected are looked up by its place in the list. */
struct relay {
    const struct record_sink *sink;
    struct split split;
    size_t place;
};

static enum status pass_on(void *context, const struct incoming *record, struct error *err)
{
    struct relay *relay = context;
    struct incoming copy = *record;
    if (record->rejection && relay->place < relay->split.record_count)
        copy.raw = relay->split.records[relay->place];
    relay->place++;
    return relay->sink->take(relay->sink->context, &copy, err);
}

enum status page_each_record(const struct page *page, const struct record_sink *sink,
                             struct error *err)
{
    struct arena arena = {0};
    struct relay relay = {.sink = sink};
    if (!page->is_salvaged && page->envelope.faults.counts[FAULT_BROKEN_RECORD])
        split_response(page->bytes, &arena, &relay.split);
    if (relay.split.record_count != page->envelope.record_count)
        relay.split.record_count = 0;
    enum status status = STATUS_OK;
    for (size_t i = 0; status == STATUS_OK && i < page->kept_count; i++)
        status = pass_on(&relay, &page->records[i], err);
    if (!page->is_kept) {
        struct envelope again = {0};
        struct record_sink relayed = {pass_on, &relay, NULL};
        status = page->is_salvaged ? salvage(page->bytes, &again, &relayed, err)
                                   : envelope_read(skip_overruled_declaration(page->bytes), &again,
                                                   &relayed, err);
        envelope_free(&again);
    }
    arena_free(&arena);
    return status;
}

void page_free(struct page *page)
{
    envelope_free(&page->envelope);
    arena_free(&page->arena);
}
