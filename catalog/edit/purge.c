/* The one change that rewrites the log. Harvesters see the same tombstone before and after. */
#include "catalog/edit/edit.h"
#include "catalog/upkeep/compact.h"
#include "store/harvest_state.h"
#include "store/index/segment.h"
#include "store/reclaim.h"

static void strip_tombstone(struct txn *txn, struct version tombstone)
{
    struct buffer packed = {0};
    struct number_key key;
    tombstone.flags = (tombstone.flags & ~(unsigned)VERSION_TOUCH) | VERSION_PURGED;
    tombstone.previous = 0;
    tombstone.hash = (struct content_hash){0};
    tombstone.origin = (struct origin){0};
    tombstone.author = tombstone.reason = tombstone.attachments = NULL;
    version_pack(txn, &packed, &tombstone);
    table_put(txn, TABLE_VERSIONS, number_key(&key, tombstone.number), buffer_span(&packed));
    buffer_free(&packed);
}

/* Returns the segment's first number. */
static uint32_t rebuild_segment_of(struct view *view, uint32_t number)
{
    struct segments found =
        segments_in(view->txn, (struct range){number, number + 1}, &view->arena);
    if (!found.count)
        return number;
    struct range range = {found.items->first, found.items->first + found.items->count};
    struct segment_rows rows = {0};
    segment_rebuild(view->txn, range, &rows);
    segment_write(view->txn, range, &rows);
    segment_rows_free(&rows);
    return range.first;
}

static size_t erase_past(struct view *view, const struct version *tombstone)
{
    struct record_key key =
        record_key_of(view->home->store, tombstone->source, span_of(tombstone->original_id));
    strip_tombstone(view->txn, *tombstone);
    table_delete(view->txn, TABLE_PROPERTIES, record_key_span(&key));
    rejection_remove(view->txn, tombstone->source, key);
    uint32_t rebuilt_from = rebuild_segment_of(view, tombstone->number);
    size_t count = 0;
    for (struct version past = *tombstone; version_read(view->txn, past.previous, &past); count++) {
        version_erase(view->txn, past.number);
        if (past.number < rebuilt_from)
            rebuilt_from = rebuild_segment_of(view, past.number);
    }
    if (!version_is(tombstone, VERSION_CURATED))
        compact_note_purge(view, tombstone->source);
    return count;
}

enum status curation_purge(struct home *home, const struct actor *actor, const char *id,
                           cJSON *result, struct error *err)
{
    struct edit edit = edit_begin(home, actor);
    struct version newest;
    size_t erased = 0;
    if (edit_find(&edit, id, 0, &newest) && edit_needs(&edit, ROLE_ADMIN, newest.source)) {
        if (version_is(&newest, VERSION_DELETED))
            erased = erase_past(&edit.view, &newest);
        else
            txn_fail(edit.view.txn, STATUS_INVALID, "%.300s is not deleted; delete it first", id);
    }
    enum status status = edit_commit(&edit, err);
    if (status == STATUS_OK && result) {
        json_set_text(result, "id", id);
        json_set_count(result, "erased", erased);
    }
    return status;
}
