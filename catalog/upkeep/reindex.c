#include "catalog/upkeep/reindex.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "catalog/definitions.h"
#include "catalog/write/content.h"
#include "catalog/write/successor.h"
#include "metamodel/crosswalk.h"
#include "metamodel/dublin_core.h"
#include "store/log/compression.h"
#include "store/log/packed_tuples.h"

#include <stdio.h>
#include <unistd.h>

/* No source can have this name. */
#define LOCK_NAME "_reindex"

/* What the records of one source and format are now shaped by. */
struct recipe {
    struct intake intake;
    uint64_t fingerprint;
    bool is_usable;
};

/* The work on one segment. */
struct pass {
    struct view view;
    struct keyset names;
    struct recipe *recipes;
    struct metamodel *previous; /* compiled when first needed */
    struct workshop workshop;
    struct record record;
    struct batch changed;  /* new versions */
    struct batch reshaped; /* new tuples under the same numbers */
    size_t shredded;
};

/* Changes whenever any recipe may have. */
static uint64_t recipes_stamp(struct view *view)
{
    uint64_t stamp = meta_number(view->txn, "vocabularies") * 31 +
                     metamodel_format_for(view->metamodel, "")->fingerprint;
    const struct format *format;
    for (size_t i = 0; (format = metamodel_format_at(view->metamodel, i)); i++)
        stamp = (stamp * 31 + fingerprint_mix(format->fingerprint, span_of(format->prefix))) * 31 +
                format->crosswalk_hash;
    stamp = stamp * 31 + metamodel_roots_hash(view->metamodel);
    for (size_t i = 0; i < view->config->sources.count; i++) {
        const struct source_config *source = config_source_at(view->config, i);
        const char *path = transform_path(view->home, source, &view->arena);
        stamp += source->published ? 0 : fingerprint_mix(2, span_of(source->name));
        if (path)
            stamp += file_stamp(path) * fingerprint_mix(1, span_of(source->name));
    }
    return stamp;
}

static uint32_t first_unchecked(struct view *view)
{
    return meta_number(view->txn, "reindex/stamp") == recipes_stamp(view)
               ? (uint32_t)meta_number(view->txn, "reindex/next")
               : 1;
}

static const struct recipe *recipe_for(struct pass *pass, const struct version *version)
{
    struct view *view = &pass->view;
    char name[2 * LONGEST_KEY];
    bool is_curated = version_is(version, VERSION_CURATED);
    size_t length = (size_t)snprintf(name, sizeof name, "%d%.100s/%.100s", is_curated,
                                     version->source, version->prefix);
    size_t count = pass->names.count;
    size_t number = keyset_add(&pass->names, (struct span){name, length});
    if (number < count)
        return &pass->recipes[number];
    pass->recipes = arena_extend(&view->arena, pass->recipes, count, sizeof *pass->recipes);
    struct recipe *recipe = &pass->recipes[number];
    const struct source_config *source =
        is_curated ? NULL : config_source(view->config, version->source);
    struct error err;
    recipe->is_usable = !source || intake_open(view->home, source, &view->arena, &recipe->intake,
                                               &err) == STATUS_OK;
    if (!recipe->is_usable)
        log_event(LOG_ERROR, "reindex", version->source, "%s; its records stay as they are",
                  err.message);
    recipe->intake.source = arena_strdup(&view->arena, version->source);
    recipe->intake.wish = arena_strdup(&view->arena, version->prefix);
    recipe->intake.is_strict = false; /* what is stored stays */
    recipe->intake.is_curated = is_curated;
    const struct format *format = metamodel_format_for(view->metamodel, version->prefix);
    recipe->fingerprint = recipe->is_usable ? content_fingerprint(view->txn, view->metamodel,
                                                                  format, recipe->intake.transform)
                                            : 0;
    return recipe;
}

static uint64_t stored_fingerprint(struct txn *txn, uint32_t number)
{
    struct number_key key;
    struct span packed;
    table_get(txn, TABLE_TUPLES, number_key(&key, number), &packed);
    return tuples_fingerprint(packed);
}

static bool hold_differs(const struct pass *pass)
{
    const struct version *version = &pass->record.version;
    return should_be_held(pass->view.config, version) != version_is(version, VERSION_HELD);
}

static bool is_stale(struct pass *pass, uint32_t number)
{
    if (!record_read(pass->view.txn, number, &pass->record))
        return false;
    const struct recipe *recipe = recipe_for(pass, &pass->record.version);
    return recipe->is_usable &&
           (stored_fingerprint(pass->view.txn, number) != recipe->fingerprint ||
            hold_differs(pass));
}

static void add_converted(const struct format *format, const char *prefix, struct span xml,
                          struct buffer *out)
{
    const struct crosswalk *crosswalk = format_crosswalk(format, prefix);
    struct error ignored;
    buffer_add(out, crosswalk ? prefix : "");
    if (crosswalk)
        crosswalk_apply(crosswalk, xml, out, &ignored);
}

/* Without the old stylesheets there is no telling, and it counts as a change. */
static bool crosswalks_differ(struct pass *pass, const struct format *format, uint32_t old_hash)
{
    struct error ignored;
    if (old_hash == format->crosswalk_hash)
        return false;
    if (!pass->previous &&
        definitions_compile_previous(pass->view.txn, &pass->previous, &ignored) != STATUS_OK)
        return true;
    const struct format *old = metamodel_format_for(pass->previous, pass->record.version.prefix);
    if (old->crosswalk_hash != old_hash || old->crosswalk_count != format->crosswalk_count)
        return true;
    struct buffer before = {0};
    struct buffer after = {0};
    for (size_t i = 0; i < format->crosswalk_count; i++) {
        add_converted(old, format->crosswalks[i].prefix, pass->record.xml, &before);
        add_converted(format, format->crosswalks[i].prefix, pass->record.xml, &after);
    }
    bool differ = !span_equal(buffer_span(&before), buffer_span(&after));
    buffer_free(&before);
    buffer_free(&after);
    return differ;
}

/* A record on which the crosswalk fails is served from its tuples. */
static bool is_converted_to_dublin_core(const struct content *content)
{
    const struct crosswalk *crosswalk = format_crosswalk(content->format, OAI_DC_PREFIX);
    struct buffer unused = {0};
    struct error ignored;
    bool is_converted =
        crosswalk && crosswalk_apply(crosswalk, content->xml, &unused, &ignored) == STATUS_OK;
    buffer_free(&unused);
    return is_converted;
}

static bool is_served_otherwise(struct pass *pass, const struct content *content)
{
    const struct tuples *old = record_tuples(pass->view.txn, &pass->record);
    if (!text_equal(content->prefix, pass->record.version.prefix) ||
        crosswalks_differ(pass, content->format, (uint32_t)(old->fingerprint >> 32)))
        return true;
    if (content->flags & VERSION_VALID_DC || is_converted_to_dublin_core(content))
        return false;
    struct buffer before = {0};
    struct buffer after = {0};
    dublin_core_write(&before, old);
    dublin_core_write(&after, &pass->workshop.tuples);
    bool differ = !span_equal(buffer_span(&before), buffer_span(&after));
    buffer_free(&before);
    buffer_free(&after);
    return differ;
}

static void plan_change(struct pass *pass, const struct content *content)
{
    struct view *view = &pass->view;
    const struct version *version = &pass->record.version;
    struct arena *arena = &pass->changed.arena;
    if (!content->xml.length) {
        struct entry entry = tombstone_of(view, version, arena);
        entry.version.reason = "its source's transform leaves it out";
        batch_add(&pass->changed, &entry);
        return;
    }
    bool is_same_xml = span_equal(content->xml, record_xml(view->txn, &pass->record));
    bool is_in_place = is_same_xml && !hold_differs(pass) && !is_served_otherwise(pass, content);
    struct batch *batch = is_in_place ? &pass->reshaped : &pass->changed;
    struct entry entry =
        is_same_xml ? touch_of(view, version, &batch->arena) : successor_of(view, version, arena);
    entry_fill(&entry, content, &batch->arena);
    successor_settle(view, &entry.version, version, &batch->arena);
    entry.version.reason =
        is_same_xml ? "the way it is served has changed" : "its source's transform has changed";
    struct dictionary *dictionary =
        version_is(version, VERSION_CURATED)
            ? NULL
            : dictionary_find(view->txn, version->source, content->prefix);
    if (!is_in_place)
        entry.stored = fragment_compress(dictionary, entry.xml, arena);
    batch_add(batch, &entry);
}

static enum status shred_again(struct pass *pass, struct error *err)
{
    struct view *view = &pass->view;
    const struct version *version = &pass->record.version;
    const struct recipe *recipe = recipe_for(pass, version);
    struct buffer original = {0};
    struct content content;
    struct span xml = record_original(view->txn, version->number, &original)
                          ? buffer_span(&original)
                          : record_xml(view->txn, &pass->record);
    enum status status =
        recipe->is_usable
            ? content_make_from_xml(&pass->workshop, view, &recipe->intake, xml, &content, err)
            : STATUS_USAGE;
    if (status == STATUS_OK)
        plan_change(pass, &content);
    else if (status == STATUS_INVALID)
        log_event(LOG_WARNING, "reindex", version->source, "%s stays as it is: %s",
                  version->original_id, err->message);
    pass->shredded += status == STATUS_OK;
    buffer_free(&original);
    return status == STATUS_FAILED ? status : STATUS_OK;
}

static bool are_still_newest(struct txn *txn, const struct batch *batch)
{
    for (size_t i = 0; i < batch->count; i++) {
        if (log_newest_number(txn, batch->entries[i].key) != batch->entries[i].version.previous)
            return false;
    }
    return true;
}

static void rebuild_index(struct txn *txn, struct range range, struct arena *arena)
{
    struct segments segments = segments_in(txn, range, arena); /* they may have been merged */
    for (size_t i = 0; i < segments.count; i++) {
        struct range whole = {segments.items[i].first,
                              segments.items[i].first + segments.items[i].count};
        struct segment_rows rows = {0};
        segment_rebuild(txn, whole, &rows);
        segment_write(txn, whole, &rows);
        segment_rows_free(&rows);
    }
}

/* STATUS_CONFLICT if a record has changed since it was read. */
static enum status commit_pass(struct pass *pass, struct range range, bool rebuilds,
                               struct error *err)
{
    struct view *view = &pass->view;
    uint64_t stamp = recipes_stamp(view);
    batch_prepare(&pass->changed, NULL);
    struct txn *txn = txn_write(view->home->store);
    if (!are_still_newest(txn, &pass->changed) || !are_still_newest(txn, &pass->reshaped))
        txn_fail(txn, STATUS_CONFLICT, "a record was changed meanwhile");
    for (size_t i = 0; i < pass->reshaped.count; i++) {
        const struct entry *entry = &pass->reshaped.entries[i];
        struct number_key key;
        table_put(txn, TABLE_TUPLES, number_key(&key, entry->version.previous), entry->tuples);
        content_note_terms(txn, view->metamodel, entry);
    }
    content_append(txn, view->metamodel, &pass->changed);
    if (rebuilds || pass->shredded)
        rebuild_index(txn, range, &view->arena);
    meta_set_number(txn, "reindex/stamp", stamp);
    meta_set_number(txn, "reindex/next", range.end);
    return txn_commit(txn, err);
}

static enum status end_pass(struct pass *pass, struct error *err)
{
    keyset_free(&pass->names);
    metamodel_release(pass->previous);
    workshop_free(&pass->workshop);
    record_free(&pass->record);
    batch_free(&pass->changed);
    batch_free(&pass->reshaped);
    return view_close(&pass->view, err);
}

/* Goes from *next over segments that need nothing, to the end of the first that does. */
static enum status take_step(struct pass *pass, struct reindexing *job, uint32_t *next,
                             uint32_t end, struct error *err)
{
    struct view *view = &pass->view;
    struct range range = {*next, end};
    struct segments segments = segments_in(view->txn, range, &view->arena);
    struct bitset live = current_numbers(view->txn, CURRENT_LIVE, range);
    enum status status = STATUS_OK;
    for (size_t i = 0;
         i < segments.count && status == STATUS_OK && !pass->shredded && !(i && job->takes_all);
         i++) {
        range = (struct range){segments.items[i].first,
                               segments.items[i].first + segments.items[i].count};
        for (uint32_t number = range.first;
             status == STATUS_OK && bitset_next_below(live, &number, range.end); number++) {
            if (stop_requested(job->stop))
                status = error_set(err, STATUS_INTERRUPTED,
                                   "stopped on request; `garner reindex` goes on from here");
            else if (is_stale(pass, number) || job->takes_all)
                status = shred_again(pass, err);
        }
    }
    bitset_free(&live);
    if (status == STATUS_OK)
        status = txn_status(view->txn, err);
    if (status == STATUS_OK)
        status = commit_pass(pass, range, job->takes_all, err);
    if (status != STATUS_OK)
        return status == STATUS_CONFLICT ? STATUS_OK : status;
    *next = range.end;
    job->shredded += pass->shredded;
    job->changed += pass->changed.count;
    job->progress->records += (int64_t)pass->shredded;
    if (pass->shredded)
        log_event(LOG_INFO, "reindex", NULL, "%zu records shredded again; %.0f%% done",
                  job->shredded, 100.0 * (double)size_min(*next, end) / end);
    return STATUS_OK;
}

static enum status reindex_locked(struct home *home, struct reindexing *job, struct error *err)
{
    enum status status = STATUS_OK;
    uint64_t stamp = 0;
    for (uint32_t next = 0, end = 1; status == STATUS_OK && next < end;) {
        struct pass pass = {.view = view_open(home)};
        if (!next || stamp != recipes_stamp(&pass.view)) {
            stamp = recipes_stamp(&pass.view);
            next = job->takes_all ? 1 : first_unchecked(&pass.view);
            end = log_end(pass.view.txn);
        }
        job->progress->total = end;
        job->progress->done = next;
        if (next < end)
            status = take_step(&pass, job, &next, end, err);
        if (end_pass(&pass, err) != STATUS_OK)
            status = STATUS_FAILED;
    }
    return status;
}

enum status reindex(struct home *home, struct reindexing *reindexing, struct error *err)
{
    struct view view = view_open(home);
    bool is_needed = reindexing->takes_all || first_unchecked(&view) < log_end(view.txn);
    enum status status = view_close(&view, err);
    int lock = -1;
    if (status != STATUS_OK || !is_needed)
        return status;
    while ((status = home_lock_source(home, LOCK_NAME, &lock, err)) == STATUS_CONFLICT) {
        if (!reindexing->waits)
            return STATUS_OK;
        if (!stop_sleep(reindexing->stop, 0.05))
            return error_set(err, STATUS_INTERRUPTED,
                             "stopped on request; another garner goes on reindexing");
    }
    if (status != STATUS_OK)
        return status;
    status = reindex_locked(home, reindexing, err);
    close(lock);
    return status;
}

size_t reindex_backlog(struct view *view)
{
    struct pass pass = {.view = *view};
    struct bitset live =
        current_numbers(view->txn, CURRENT_LIVE, (struct range){first_unchecked(view), UINT32_MAX});
    size_t count = 0;
    pass.view.arena = (struct arena){0};
    for (uint32_t number = 0; bitset_next(live, &number); number++)
        count += is_stale(&pass, number);
    bitset_free(&live);
    keyset_free(&pass.names);
    arena_free(&pass.view.arena);
    return count;
}
