#include "catalog/upkeep/compact.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "store/copy.h"
#include "store/reclaim.h"

#include <errno.h>
#include <unistd.h>

#define LAST_COMPACTED "compacted"
#define PURGED_FROM "purged/"

enum { DAY = 86400, MOST_FREED_AT_ONCE = 4096 };

struct doomed {
    uint32_t *numbers;
    size_t count, capacity;
};

/* A touch stays or goes with the version that it repeats, which comes after it on this walk. */
static void doom_oldest(struct view *view, struct version version, struct doomed *doomed)
{
    int64_t wanted = config_keep_versions(view->config, version.source) + 1;
    bool wants_live = version_is(&version, VERSION_DELETED) && version_is(&version, VERSION_BANNED);
    do {
        if (wanted <= 0 && !wants_live) {
            doomed->numbers = array_reserve(doomed->numbers, &doomed->capacity, doomed->count + 1,
                                            sizeof *doomed->numbers);
            doomed->numbers[doomed->count++] = version.number;
        } else if (!version_is(&version, VERSION_TOUCH)) {
            wanted--;
            wants_live &= version_is(&version, VERSION_DELETED);
        }
    } while (version_read(view->txn, version.previous, &version));
}

/* Moves range->first on. What a snapshot dooms stays doomed, as later versions only age it. */
static void find_doomed(struct view *view, struct range *range, struct doomed *doomed)
{
    range->end = (uint32_t)size_min(range->end, log_end(view->txn));
    struct range part = {range->first, (uint32_t)size_min(range->first + BLOCK_SIZE, range->end)};
    struct bitset current = current_numbers(view->txn, CURRENT_ALL, part);
    struct version newest;
    for (; range->first < part.end && doomed->count < MOST_FREED_AT_ONCE; range->first++) {
        if (bitset_has(current, range->first) && version_read(view->txn, range->first, &newest) &&
            newest.previous && !version_is(&newest, VERSION_CURATED))
            doom_oldest(view, newest, doomed);
    }
    bitset_free(&current);
}

static enum status free_versions(struct home *home, struct compaction *job, struct error *err)
{
    enum status status = STATUS_OK;
    struct doomed doomed = {0};
    for (struct range range = {1, UINT32_MAX}; status == STATUS_OK && range.first < range.end;) {
        struct view view = view_open(home);
        doomed.count = 0;
        find_doomed(&view, &range, &doomed);
        status = view_close(&view, err);
        if (status == STATUS_OK && stop_requested(job->stop))
            status = error_set(err, STATUS_INTERRUPTED,
                               "stopped on request; run this again to complete it");
        if (status == STATUS_OK && doomed.count) {
            struct txn *txn = txn_write(home->store);
            for (size_t i = 0; i < doomed.count; i++)
                version_erase(txn, doomed.numbers[i]);
            status = txn_commit(txn, err);
        }
        job->versions_freed += status == STATUS_OK ? doomed.count : 0;
        job->progress->total = range.end;
        job->progress->done = range.first;
    }
    free(doomed.numbers);
    return status;
}

static void remove_saved_page(struct view *view, const char *source)
{
    const char *path = arena_printf(&view->arena, "%s/unreadable/%s.xml", view->home->path, source);
    if (txn_status(view->txn, NULL) == STATUS_OK && unlink(path) != 0 && errno != ENOENT)
        txn_fail(view->txn, STATUS_FAILED,
                 "cannot remove %s, which may hold purged text: %s; remove it and run this again",
                 path, strerror(errno));
}

void compact_note_purge(struct view *view, const char *source)
{
    meta_set_number(view->txn, arena_printf(&view->arena, PURGED_FROM "%s", source), 1);
    remove_saved_page(view, source);
}

static enum status shrink(struct home *home, const struct stop *stop, struct error *err)
{
    struct view view = view_open_to_write(home);
    for (struct scan scan = scan_of(view.txn, TABLE_META, span_of(PURGED_FROM));
         scan_next(&scan);) {
        const char *source = arena_text(&view.arena, span_from(scan.row.key, strlen(PURGED_FROM)));
        remove_saved_page(&view, source);
        dictionaries_retire(view.txn, source);
        table_delete(view.txn, TABLE_META, scan.row.key);
    }
    enum status status = view_commit(&view, err);
    if (status == STATUS_OK)
        status = dictionaries_replace_retired(home->store, stop, err);
    return status == STATUS_OK ? store_shrink(home->store, stop, err) : status;
}

enum status compact(struct home *home, struct compaction *job, struct error *err)
{
    enum status status = free_versions(home, job, err);
    if (status == STATUS_OK)
        status = segments_compact(home->store, job->stop, &job->segments_rewritten, err);
    if (status != STATUS_OK)
        return status;
    struct txn *txn = txn_write(home->store);
    meta_set_number(txn, LAST_COMPACTED, (uint64_t)date_now());
    status = txn_commit(txn, err);
    return status == STATUS_OK && job->shrinks ? shrink(home, job->stop, err) : status;
}

bool compact_is_due(struct home *home)
{
    struct txn *txn = txn_read(home->store);
    int64_t last = (int64_t)meta_number(txn, LAST_COMPACTED);
    if (!last)
        last = log_earliest_datestamp(txn);
    txn_end(txn, NULL);
    return last && date_now() - last >= DAY;
}
