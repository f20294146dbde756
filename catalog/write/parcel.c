/* A parcel is planned against a snapshot, and indexed, outside the write transaction, which stays
 * short. If another writer has touched one of its records meanwhile, it is planned again. */
#include "catalog/write/parcel.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "catalog/write/successor.h"
#include "store/blocklist.h"
#include "store/harvest_state.h"
#include "store/log/compression.h"
#include "store/log/packed_tuples.h"

enum { LONGEST_SAMPLE = 8 * 1024 };

struct plan {
    struct committer *committer;
    struct view view;
    uint32_t log_end;
    bool has_blocklist;
    struct batch batch;
    struct tally tally;
    struct keyset keys; /* of the records that have an entry */
    size_t *places;     /* of the last entry of each */
    uint32_t *seen;
    size_t seen_count;
    struct rejection *rejections;
    size_t rejection_count;
    struct buffer sets;
};

void arrival_fill(struct arrival *arrival, const struct content *content, struct arena *arena)
{
    struct version *version = &arrival->entry.version;
    arrival->is_left_out = !content->xml.length;
    if (arrival->is_left_out) {
        version->flags |= VERSION_DELETED;
        version->reason = "its source's transform leaves it out";
    } else {
        entry_fill(&arrival->entry, content, arena);
    }
}

static void reject(struct plan *plan, const struct arrival *arrival, const char *reason)
{
    const struct version *version = &arrival->entry.version;
    struct arena *arena = &plan->batch.arena;
    plan->rejections =
        arena_extend(arena, plan->rejections, plan->rejection_count, sizeof *plan->rejections);
    plan->rejections[plan->rejection_count++] =
        (struct rejection){version->source, version->original_id, arena_strdup(arena, reason),
                           date_now(), arrival->raw.length ? arrival->raw : arrival->entry.xml};
    plan->tally.rejected++;
}

static void add_entry(struct plan *plan, struct entry *entry, size_t follows)
{
    size_t count = plan->keys.count;
    size_t number = keyset_add(&plan->keys, record_key_span(&entry->key));
    if (number == count)
        plan->places = arena_extend(&plan->batch.arena, plan->places, count, sizeof *plan->places);
    entry->follows = follows;
    plan->places[number] = batch_add(&plan->batch, entry);
}

/* The record's sets, with those of the other harvested sets that this list cannot speak of. */
static const char *all_sets(struct plan *plan, const struct arrival *arrival,
                            const struct version *previous)
{
    const struct source_config *source = plan->committer->options->source;
    if (!previous || !arrival->keeps_other_sets || !arrival->listed_set ||
        version_is(previous, VERSION_DELETED))
        return arrival->entry.version.sets;
    plan->sets.length = 0;
    buffer_add(&plan->sets, arrival->entry.version.sets);
    for (struct span rest = span_of(previous->sets), spec; span_split(&rest, ' ', &spec);) {
        if (set_is_within(spec, span_of(source->name)) &&
            !set_is_within(spec, span_of(arrival->listed_set)))
            buffer_printf(&plan->sets, " %.*s", SPAN_ARGS(spec));
    }
    sets_tidy(&plan->sets);
    return arena_text(&plan->batch.arena, buffer_span(&plan->sets));
}

static void shred_late(struct plan *plan, struct parcel *parcel, struct arrival *arrival)
{
    struct committer *committer = plan->committer;
    struct content content;
    struct error err;
    enum status status = content_make_from_xml(
        &committer->workshop, &plan->view, &committer->intake, arrival->entry.xml, &content, &err);
    if (status == STATUS_OK)
        arrival_fill(arrival, &content, &parcel->arena);
    else
        arrival->rejection = arena_strdup(&parcel->arena, err.message);
    if (status != STATUS_OK && status != STATUS_INVALID)
        txn_fail(plan->view.txn, status, "%s", err.message);
}

/* Decides under which id a new record is served. Returns why it cannot be, or NULL. */
static const char *claim_id(struct plan *plan, struct version *version)
{
    struct span id = span_of(version->original_id);
    if (!text_equal(plan->committer->options->source->identifiers, "original") || !is_uri(id))
        return NULL;
    struct view *view = &plan->view;
    struct record holder = {0};
    version->flags |= VERSION_ORIGINAL_ID;
    if (span_starts_with(
            id, span_of(arena_printf(&view->arena, "oai:%s:", config_identifier(view->config)))))
        return "its id is in this gateway's own namespace, and the source is served under original "
               "ids";
    if (!record_find(view, id, &holder))
        return NULL;
    return arena_printf(
        &view->arena,
        "the source '%s' already serves this id; set \"identifiers\" to \"own\" for one of them",
        holder.version.source);
}

static void count_change(struct plan *plan, const struct arrival *arrival,
                         const struct version *previous)
{
    if (!previous || version_is(previous, VERSION_DELETED)) {
        plan->tally.added++;
        return;
    }
    /* Meeting a record again in a further set is no second change. */
    bool is_of_this_run = !previous->number || previous->number >= plan->committer->first_number;
    if (is_of_this_run && content_hash_equal(previous->hash, arrival->entry.version.hash))
        plan->tally.unchanged++;
    else
        plan->tally.updated++;
}

static bool is_unchanged(struct plan *plan, const struct arrival *arrival,
                         const struct version *previous)
{
    return previous && content_hash_equal(previous->hash, arrival->entry.version.hash) &&
           text_equal(sets_without_virtual(previous, &plan->batch.arena),
                      all_sets(plan, arrival, previous));
}

static const char *find_blocked(struct plan *plan, const struct entry *entry)
{
    struct tuples *tuples = &plan->committer->workshop.tuples;
    if (!plan->has_blocklist || !tuples_unpack(entry->tuples, entry->xml, tuples))
        return NULL;
    const struct format *format = metamodel_format_for(plan->view.metamodel, entry->version.prefix);
    const struct tuple *blocked =
        blocklist_find(plan->view.txn, tuples, format->documents.blocking_field, NULL);
    return blocked ? arena_printf(&plan->view.arena, "its identifier %.*s is on the blocklist",
                                  SPAN_ARGS(blocked->value))
                   : NULL;
}

static void plan_live(struct plan *plan, const struct arrival *arrival,
                      const struct version *previous, size_t follows)
{
    struct entry entry = arrival->entry;
    const char *objection = find_blocked(plan, &entry);
    if (!objection && !previous)
        objection = claim_id(plan, &entry.version);
    if (objection) {
        reject(plan, arrival, objection);
        return;
    }
    entry.version.sets = all_sets(plan, arrival, previous);
    entry.version.version = previous ? previous->version + 1 : 1;
    entry.version.previous = previous ? previous->number : 0;
    entry.version.flags |= previous ? previous->flags & LASTING_FLAGS : 0;
    successor_settle(&plan->view, &entry.version, previous, &plan->batch.arena);
    count_change(plan, arrival, previous);
    add_entry(plan, &entry, follows);
}

static void plan_deletion(struct plan *plan, const struct arrival *arrival,
                          const struct version *previous, size_t follows)
{
    if (previous && !version_is(previous, VERSION_DELETED)) {
        struct entry entry = tombstone_of(&plan->view, previous, &plan->batch.arena);
        entry.version.reason = arrival->entry.version.reason;
        add_entry(plan, &entry, follows);
        plan->tally.deleted++;
    } else if (arrival->is_left_out) {
        plan->tally.skipped++;
    } else {
        plan->tally.unchanged += previous != NULL;
    }
}

static void decide(struct plan *plan, struct parcel *parcel, struct arrival *arrival,
                   const struct version *previous, size_t follows)
{
    const struct version *version = &arrival->entry.version;
    if (previous && version_is(previous, VERSION_BANNED) &&
        !version_is(previous, VERSION_CURATED)) {
        plan->tally.skipped++; /* an editor has deleted it */
        return;
    }
    if (previous && version_is(previous, VERSION_CURATED) && !arrival->rejection &&
        !is_unchanged(plan, arrival, previous))
        arrival->rejection = "a curated document has this id; change that with `garner put`";
    bool is_live = !arrival->rejection && !version_is(version, VERSION_DELETED);
    plan->tally.repaired += is_live && arrival->is_repaired;
    if (is_live && is_unchanged(plan, arrival, previous)) {
        plan->tally.unchanged++;
        return;
    }
    if (is_live && !arrival->entry.tuples.length)
        shred_late(plan, parcel, arrival);
    if (arrival->rejection)
        reject(plan, arrival, arrival->rejection);
    else if (version_is(version, VERSION_DELETED))
        plan_deletion(plan, arrival, previous, follows);
    else
        plan_live(plan, arrival, previous, follows);
}

static void plan_arrival(struct plan *plan, struct parcel *parcel, struct arrival *arrival)
{
    struct txn *txn = plan->view.txn;
    struct version previous;
    size_t number;
    size_t follows =
        plan->places && keyset_find(&plan->keys, record_key_span(&arrival->entry.key), &number)
            ? plan->places[number]
            : 0;
    uint32_t stored = follows ? 0 : log_newest_number(txn, arrival->entry.key);
    if (follows) {
        previous = plan->batch.entries[follows - 1].version;
        previous.number = 0;
    } else if (stored && !version_read(txn, stored, &previous)) {
        txn_damaged(txn, "version", stored);
    }
    if (stored && plan->committer->options->notes_seen) {
        plan->seen = arena_extend(&plan->batch.arena, plan->seen, plan->seen_count, sizeof stored);
        plan->seen[plan->seen_count++] = stored;
    }
    decide(plan, parcel, arrival, follows || stored ? &previous : NULL, follows);
}

/* Samples gather over parcels, as a slow partner never fills one. */
static struct dictionary *train_if_ready(struct committer *committer, const struct batch *batch,
                                         size_t first)
{
    const struct version *version = &batch->entries[first].version;
    struct arena *arena = &committer->sample_arena;
    if (!committer->sampled_prefix)
        committer->sampled_prefix = arena_strdup(arena, version->prefix);
    if (!text_equal(committer->sampled_prefix, version->prefix))
        return NULL;
    for (size_t i = first;
         i < batch->count && committer->sample_count < (size_t)2 * FEWEST_DICTIONARY_SAMPLES; i++) {
        struct span xml = batch->entries[i].xml;
        if (!xml.length || !text_equal(batch->entries[i].version.prefix, version->prefix))
            continue;
        committer->samples =
            arena_extend(arena, committer->samples, committer->sample_count, sizeof xml);
        committer->samples[committer->sample_count++] =
            arena_span(arena, (struct span){xml.data, size_min(xml.length, LONGEST_SAMPLE)});
    }
    if (committer->sample_count < FEWEST_DICTIONARY_SAMPLES)
        return NULL;
    struct dictionary *dictionary =
        dictionary_train(committer->home->store, version->source, version->prefix,
                         committer->samples, committer->sample_count);
    arena_free(arena);
    committer->samples = NULL;
    committer->sample_count = 0;
    committer->sampled_prefix = NULL;
    return dictionary;
}

static void compress_rest(struct plan *plan)
{
    struct batch *batch = &plan->batch;
    struct dictionary *dictionary = NULL;
    const char *prefix = NULL;
    bool has_sampled = false;
    for (size_t i = 0; i < batch->count; i++) {
        struct entry *entry = &batch->entries[i];
        if (!entry->xml.length || entry->stored.length)
            continue;
        if (!prefix || !text_equal(prefix, entry->version.prefix))
            dictionary =
                dictionary_find(plan->view.txn, entry->version.source, entry->version.prefix);
        prefix = entry->version.prefix;
        if (!dictionary && !has_sampled) {
            dictionary = train_if_ready(plan->committer, batch, i);
            has_sampled = true;
        }
        entry->stored = fragment_compress(dictionary, entry->xml, &batch->arena);
    }
}

static bool still_holds(const struct plan *plan, struct txn *txn)
{
    for (size_t i = 0; i < plan->batch.count && log_end(txn) != plan->log_end; i++) {
        const struct entry *entry = &plan->batch.entries[i];
        const struct version *version = &entry->version;
        if (entry->follows)
            continue;
        if (log_newest_number(txn, entry->key) != version->previous)
            return false;
        if (version_is(version, VERSION_ORIGINAL_ID) &&
            log_newest_number(txn,
                              record_key_of(txn_store(txn), "", span_of(version->original_id))) !=
                version->previous)
            return false;
    }
    return true;
}

static enum status carry_out(struct plan *plan, const struct parcel *parcel, struct error *err)
{
    const char *source = plan->committer->options->source->name;
    struct txn *txn = txn_write(plan->committer->home->store);
    if (!still_holds(plan, txn))
        txn_fail(txn, STATUS_CONFLICT, "a record was changed meanwhile");
    struct metamodel *metamodel = home_metamodel(plan->committer->home, txn);
    content_append(txn, metamodel, &plan->batch);
    metamodel_release(metamodel);
    seen_add(txn, source, plan->seen, plan->seen_count);
    bool has_rejections = rejection_count(txn, source) > 0;
    for (size_t i = 0; has_rejections && i < parcel->count; i++) {
        if (!parcel->arrivals[i].rejection)
            rejection_remove(txn, source, parcel->arrivals[i].entry.key);
    }
    rejections_add(txn, plan->rejections, plan->rejection_count);
    if (parcel->state)
        source_set_state(txn, source, parcel->state);
    return txn_commit(txn, err);
}

static enum status try_commit(struct committer *committer, struct parcel *parcel,
                              struct tally *tally, struct error *err)
{
    struct plan plan = {.committer = committer, .view = view_open(committer->home)};
    plan.log_end = log_end(plan.view.txn);
    plan.has_blocklist = table_count(plan.view.txn, TABLE_BLOCKLIST) > 0;
    if (!committer->first_number)
        committer->first_number = plan.log_end;
    for (size_t i = 0; i < parcel->count; i++)
        plan_arrival(&plan, parcel, &parcel->arrivals[i]);
    compress_rest(&plan);
    enum status status = view_close(&plan.view, err);
    if (status == STATUS_OK) {
        batch_prepare(&plan.batch, committer->builder);
        status = carry_out(&plan, parcel, err);
    }
    if (status == STATUS_OK)
        tally_add(tally, &plan.tally);
    if (status == STATUS_OK && plan.batch.count)
        status = segments_merge(committer->home->store, err);
    batch_free(&plan.batch);
    keyset_free(&plan.keys);
    buffer_free(&plan.sets);
    return status;
}

enum status parcel_commit(struct committer *committer, struct parcel *parcel, struct tally *tally,
                          struct error *err)
{
    enum { MOST_TRIES = 20 };
    if (!committer->builder)
        committer->builder = builder_new();
    enum status status = STATUS_CONFLICT;
    for (int tries = 0; status == STATUS_CONFLICT && tries < MOST_TRIES; tries++)
        status = try_commit(committer, parcel, tally, err);
    return status;
}

void committer_free(struct committer *committer)
{
    builder_free(committer->builder);
    workshop_free(&committer->workshop);
    arena_free(&committer->sample_arena);
}
