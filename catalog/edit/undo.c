/* An undo never takes anything out of the log: it appends the old state as a new version. */
#include "catalog/edit/edit.h"
#include "catalog/sources/sources.h"
#include "catalog/write/successor.h"
#include "store/blocklist.h"
#include "store/index/lexicon.h"
#include "store/index/term.h"

#include <unistd.h>

#define UNDONE "an undo"
#define UNMADE "an undo of its creation"

enum { HARVESTED_AT_ONCE = 4096 };

struct undo {
    struct edit edit;
    const struct undo_request *request;
    size_t restored, deleted, out_of_reach;
    struct keyset sources; /* those that are locked */
    int *locks;
    struct arena arena;
};

enum past { PAST_KNOWN, PAST_NOT_YET_THERE, PAST_NOT_KEPT };

static enum past find_past(struct undo *undo, const struct version *newest, struct version *past)
{
    const struct undo_request *request = undo->request;
    for (*past = *newest; request->to_version ? past->version > request->to_version
                                              : past->datestamp > request->to_moment;) {
        if (!past->previous)
            return version_is(past, VERSION_PURGED) ? PAST_NOT_KEPT : PAST_NOT_YET_THERE;
        if (!version_read(undo->edit.view.txn, past->previous, past))
            return PAST_NOT_KEPT;
    }
    version_keep(past, &undo->edit.view.arena);
    return PAST_KNOWN;
}

static bool is_same_state(const struct version *now, const struct version *past,
                          struct arena *arena)
{
    unsigned telling =
        VERSION_DELETED | (version_is(now, VERSION_DELETED) ? VERSION_BANNED : VERSION_UNPUBLISHED);
    return (now->flags & telling) == (past->flags & telling) &&
           (version_is(now, VERSION_DELETED) ||
            (content_hash_equal(now->hash, past->hash) &&
             text_equal(now->attachments, past->attachments) &&
             text_equal(sets_without_virtual(now, arena), sets_without_virtual(past, arena))));
}

static void restore(struct undo *undo, const struct version *newest, const struct version *past)
{
    struct edit *edit = &undo->edit;
    struct entry *entry =
        edit_add(edit, successor_of(&edit->view, newest, &edit->batch.arena), UNDONE);
    entry->version.flags = (entry->version.flags & ~(unsigned)VERSION_UNPUBLISHED) |
                           (past->flags & VERSION_UNPUBLISHED);
    entry->version.sets = past->sets;
    entry->version.attachments = past->attachments;
    edit_set_content(edit, entry, past);
    if (version_is(newest, VERSION_DELETED) && version_is(newest, VERSION_CURATED))
        blocklist_lift(edit->view.txn, local_name(newest, &edit->view.arena));
    undo->restored++;
}

/* `past` is NULL for a record that was not yet there. */
static void take_back(struct undo *undo, const struct version *newest, const struct version *past)
{
    struct edit *edit = &undo->edit;
    struct version absent = {.flags = VERSION_DELETED, .sets = "", .attachments = ""};
    bool is_banned = past && version_is(past, VERSION_BANNED);
    if (is_same_state(newest, past ? past : &absent, &edit->view.arena))
        return;
    if (past && !version_is(past, VERSION_DELETED)) {
        restore(undo, newest, past);
        return;
    }
    struct entry entry = tombstone_of(&edit->view, newest, &edit->batch.arena);
    entry.version.flags |= is_banned ? VERSION_BANNED : 0U;
    edit_add(edit, entry, UNDONE);
    if (is_banned)
        edit_block_uris(edit, newest, NULL);
    else if (version_is(newest, VERSION_CURATED))
        blocklist_lift(edit->view.txn, local_name(newest, &edit->view.arena));
    undo->deleted += !version_is(newest, VERSION_DELETED);
}

/* Gives a document back the links that it lost when their targets were deleted. */
static void relink(struct undo *undo, const struct version *before, const struct version *now)
{
    struct edit *edit = &undo->edit;
    struct record record = {0};
    const struct format *format = metamodel_format(edit->view.metamodel, now->prefix);
    if (record_read(edit->view.txn, before->number, &record))
        record_tuples(edit->view.txn, &record);
    struct texts values = {arena_zeroed(&edit->view.arena, record.tuples.count, sizeof(void *)), 0};
    for (size_t i = 0; i < record.tuples.count; i++) {
        if (text_equal(record.tuples.items[i].field.name, FIELD_LINK))
            values.items[values.count++] =
                arena_text(&edit->view.arena, record.tuples.items[i].value);
    }
    record_free(&record);
    for (size_t i = 0; i < values.count; i++) {
        const char *name = strchr(values.items[i], ' ') + 1;
        const struct link_type *type = format_link(
            format,
            arena_text(&edit->view.arena,
                       (struct span){values.items[i], (size_t)(name - 1 - values.items[i])}));
        struct version stored;
        struct version target;
        if (type && version_named(&edit->view, name, &stored) &&
            version_is(&stored, VERSION_DELETED) && edit_current(edit, name, &target) &&
            !version_is(&target, VERSION_DELETED))
            edit_add_link(edit, now, type, &target);
    }
}

/* The rest of a deletion's commit is what it cascaded to: tombstones first, then lost links. */
static void undo_cascade(struct undo *undo, const struct version *deletion, const char *own_name)
{
    struct edit *edit = &undo->edit;
    struct view *view = &edit->view;
    struct version other;
    for (uint32_t number = deletion->number + 1;
         number < log_end(view->txn) && version_read(view->txn, number, &other) &&
         other.commit == deletion->commit;
         number++) {
        struct version before;
        struct version now;
        const char *name = local_name(&other, &view->arena);
        bool was_deleted = version_is(&other, VERSION_DELETED);
        if (text_equal(name, own_name) || !version_read(view->txn, other.previous, &before))
            continue;
        version_keep(&before, &view->arena);
        if (!edit_current(edit, name, &now))
            continue;
        if (was_deleted && now.number == number && version_is(&now, VERSION_DELETED))
            restore(undo, &now, &before);
        else if (!was_deleted && !version_is(&now, VERSION_DELETED))
            relink(undo, &before, &now);
    }
}

static void undo_record(struct undo *undo)
{
    const struct undo_request *request = undo->request;
    struct edit *edit = &undo->edit;
    struct txn *txn = edit->view.txn;
    struct version newest;
    struct version past;
    if (!edit_find(edit, request->id, request->if_version, &newest) ||
        !edit_needs(edit, ROLE_EDITOR, newest.source))
        return;
    enum past found = find_past(undo, &newest, &past);
    if (request->to_version > newest.version)
        txn_fail(txn, STATUS_INVALID, "the record has no version %u; its newest is %u",
                 request->to_version, newest.version);
    else if (found == PAST_NOT_KEPT)
        txn_fail(txn, STATUS_INVALID,
                 "that version was purged or is no longer kept; the record's history shows those "
                 "that are");
    else if (!version_is(&newest, VERSION_DELETED) && found == PAST_KNOWN &&
             version_is(&past, VERSION_BANNED))
        edit_delete(edit, &newest, NULL);
    else
        take_back(undo, &newest, found == PAST_KNOWN ? &past : NULL);
    if (undo->deleted && version_is(&newest, VERSION_CURATED) && edit->batch.count) {
        edit->batch.entries->version.reason = UNMADE;
        edit_cascade(edit, &newest, NULL);
    }
    for (size_t i = 0; i < edit->batch.count && !undo->restored; i++)
        undo->deleted = i + !version_is(&newest, VERSION_DELETED);
    if (!undo->restored || !version_is(&newest, VERSION_DELETED))
        return;
    struct version deletion = newest;
    struct version before;
    while (version_read(txn, deletion.previous, &before) && version_is(&before, VERSION_DELETED))
        deletion = before;
    bool has_cascaded = version_is(&deletion, VERSION_BANNED) ? !text_equal(deletion.reason, UNDONE)
                                                              : text_equal(deletion.reason, UNMADE);
    if (has_cascaded && deletion.number == deletion.commit)
        undo_cascade(undo, &deletion, local_name(&newest, &edit->view.arena));
}

/* No harvest may run meanwhile, and the next must bring back whatever the partner really has. */
static void claim_source(struct undo *undo, const char *source)
{
    struct view *view = &undo->edit.view;
    size_t count = undo->sources.count;
    struct error err;
    if (!keyset_add_new(&undo->sources, span_of(source)))
        return;
    undo->locks = arena_extend(&undo->arena, undo->locks, count, sizeof(int));
    enum status status = home_lock_source(view->home, source, &undo->locks[count], &err);
    if (status != STATUS_OK)
        txn_fail(view->txn, status, "%s", err.message);
    const struct source_config *settings = config_source(view->config, source);
    if (!settings || !settings->url)
        return;
    cJSON *state = json_keep(source_state(view->txn, source), &view->arena);
    json_remove(state, "sweep");
    json_remove(state, "lists");
    json_set_bool(state, "needs_sweep", true);
    source_set_state(view->txn, source, state);
}

/* Curated documents go in one transaction, so that their links agree. Moves range->first on. */
static void undo_some(struct undo *undo, struct range *range, bool takes_curated)
{
    struct view *view = &undo->edit.view;
    const char *source = undo->request->source;
    struct bitset numbers =
        source ? index_select(view->txn, CURRENT_ALL, *range, FIELD_SOURCE, span_of(source))
               : current_numbers(view->txn, CURRENT_ALL, *range);
    struct version newest;
    struct version past;
    bool has_more;
    for (; (has_more = bitset_next(numbers, &range->first)) &&
           (takes_curated || undo->edit.batch.count < HARVESTED_AT_ONCE);
         range->first++) {
        if (!version_read(view->txn, range->first, &newest) ||
            version_is(&newest, VERSION_CURATED) != takes_curated)
            continue;
        version_keep(&newest, &view->arena);
        enum past found = find_past(undo, &newest, &past);
        size_t count = undo->edit.batch.count;
        if (found == PAST_NOT_KEPT)
            undo->out_of_reach += !version_is(&newest, VERSION_PURGED);
        else
            take_back(undo, &newest, found == PAST_KNOWN ? &past : NULL);
        if (!takes_curated && undo->edit.batch.count > count)
            claim_source(undo, newest.source);
    }
    if (!has_more)
        range->first = range->end;
    bitset_free(&numbers);
}

static enum status undo_in_bulk(struct undo *undo, struct home *home, const struct actor *actor,
                                struct error *err)
{
    const struct undo_request *request = undo->request;
    struct edit *edit = &undo->edit;
    struct range all = {request->to_version ? 1
                                            : log_number_at(edit->view.txn, request->to_moment + 1),
                        log_end(edit->view.txn)};
    if (edit_needs(edit, ROLE_ADMIN, request->source) && request->source &&
        source_must_exist(&edit->view, request->source, err) != STATUS_OK)
        txn_fail(edit->view.txn, STATUS_NOT_FOUND, "%s", err->message);
    else if (edit_goes_on(edit) && request->source)
        claim_source(undo, request->source);
    struct range range = all;
    undo_some(undo, &range, true);
    /* Taking back harvested records can change curated ones, but those changes lie beyond `all`. */
    enum status status = edit_commit(edit, err);
    for (range = all; status == STATUS_OK && range.first < range.end;) {
        if (stop_requested(request->stop))
            return error_set(err, STATUS_INTERRUPTED,
                             "stopped on request; run the same undo again to complete it");
        *edit = edit_begin(home, actor);
        undo_some(undo, &range, false);
        status = edit_commit(edit, err);
    }
    return status;
}

enum status curation_undo(struct home *home, const struct actor *actor,
                          const struct undo_request *request, cJSON *result, struct error *err)
{
    struct undo undo = {.edit = edit_begin(home, actor), .request = request};
    if (request->id)
        undo_record(&undo);
    enum status status =
        request->id ? edit_commit(&undo.edit, err) : undo_in_bulk(&undo, home, actor, err);
    for (size_t i = 0; undo.locks && i < undo.sources.count; i++) {
        if (undo.locks[i] >= 0)
            close(undo.locks[i]);
    }
    if (result) {
        json_set_count(result, "restored", undo.restored);
        json_set_count(result, "deleted", undo.deleted);
        json_set_count(result, "out_of_reach", undo.out_of_reach);
    }
    keyset_free(&undo.sources);
    arena_free(&undo.arena);
    return status;
}
