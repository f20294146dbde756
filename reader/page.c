#include "reader/page.h"

#include "base/text/encoding.h"
#include "reader/mend.h"
#include "reader/salvage.h"
#include "reader/sections.h"
#include "reader/split.h"

/* Parsed records take about three times their bytes. */
enum { LARGEST_KEPT = 16 * 1024 * 1024 };

static enum status keep(void *context, const struct incoming *record, struct error *err)
{
    (void)err;
    struct page *page = context;
    if (page->bytes.length <= LARGEST_KEPT) {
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
    page->kept_count = 0;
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

enum status page_read(struct page *page, struct span bytes, struct error *err)
{
    struct record_sink sink = {keep, page, bytes.length <= LARGEST_KEPT ? &page->arena : NULL};
    page->bytes = bytes;
    forget(page);
    enum status status =
        envelope_read(skip_overruled_declaration(bytes), &page->envelope, &sink, err);
    if (status == STATUS_OK && page->envelope.record_count)
        status = check_sections(bytes, err);
    page->is_salvaged = status != STATUS_OK;
    if (!page->is_salvaged)
        return STATUS_OK;
    forget(page);
    return salvage(bytes, &page->envelope, &sink, err);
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
    if (page->bytes.length > LARGEST_KEPT) {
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
