#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/ids.h"
#include "catalog/write/parcel.h"
#include "store/log/compression.h"

#include <time.h>

enum {
    FULL_COUNT = 8192,
    FULL_BYTES = 16 * 1024 * 1024,
    OLDEST_SECONDS = 1,
    RECORDS_PER_SNAPSHOT = 512
};

struct ingest {
    struct ingest_options options;
    struct committer committer;
    pthread_t thread;

    pthread_mutex_t lock; /* guards this group */
    pthread_cond_t changed;
    struct parcel filling;
    struct timespec due; /* when `filling` must be committed */
    bool is_committing, is_flushing, is_ending;
    struct tally tally;
    enum status status;
    struct error err;

    /* The caller's own. */
    struct view view; /* open while records come */
    size_t taken_in_view;
    struct workshop workshop;
    struct buffer sets, listed_set;
    bool hides_other_sets;
    int64_t response_date;
    struct dictionary *dictionary;
    const char *dictionary_prefix;
    struct arena scratch;
    struct arena arena;
};

static bool is_full(const struct parcel *parcel)
{
    return parcel->count >= FULL_COUNT || parcel->bytes >= FULL_BYTES;
}

static bool is_empty(const struct parcel *parcel)
{
    return !parcel->count && !parcel->state;
}

static void parcel_free(struct parcel *parcel)
{
    cJSON_Delete(parcel->state);
    free(parcel->arrivals);
    arena_free(&parcel->arena);
}

/* False once there will be no more. */
static bool await_parcel(struct ingest *ingest)
{
    while (is_empty(&ingest->filling) && !ingest->is_ending)
        pthread_cond_wait(&ingest->changed, &ingest->lock);
    while (!is_full(&ingest->filling) && !ingest->is_flushing && !ingest->is_ending &&
           pthread_cond_timedwait(&ingest->changed, &ingest->lock, &ingest->due) == 0)
        continue;
    return !is_empty(&ingest->filling);
}

static void *commit_parcels(void *context)
{
    struct ingest *ingest = context;
    pthread_mutex_lock(&ingest->lock);
    while (ingest->status == STATUS_OK && await_parcel(ingest)) {
        struct parcel parcel = ingest->filling;
        struct tally tally = {0};
        struct error err;
        ingest->filling = (struct parcel){0};
        ingest->is_committing = true;
        pthread_cond_broadcast(&ingest->changed);
        pthread_mutex_unlock(&ingest->lock);
        enum status status = parcel_commit(&ingest->committer, &parcel, &tally, &err);
        parcel_free(&parcel);
        pthread_mutex_lock(&ingest->lock);
        tally_add(&ingest->tally, &tally);
        ingest->status = status;
        if (status != STATUS_OK)
            ingest->err = err;
        ingest->is_committing = false;
        pthread_cond_broadcast(&ingest->changed);
    }
    pthread_mutex_unlock(&ingest->lock);
    return NULL;
}

struct ingest *ingest_new(struct home *home, const struct ingest_options *options)
{
    struct ingest *ingest = must_calloc(1, sizeof *ingest);
    ingest->options = *options;
    ingest->committer = (struct committer){.home = home, .options = &ingest->options};
    ingest->status =
        intake_open(home, options->source, &ingest->arena, &ingest->committer.intake, &ingest->err);
    ingest->committer.intake.wish = options->prefix;
    if (ingest->status != STATUS_OK)
        ingest->committer.intake.transform = NULL;
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&ingest->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&ingest->lock, NULL);
    if (pthread_create(&ingest->thread, NULL, commit_parcels, ingest) != 0)
        out_of_memory();
    return ingest;
}

void ingest_set_listing(struct ingest *ingest, struct listing listing)
{
    ingest->listed_set.length = 0;
    if (listing.set)
        served_set_add(&ingest->listed_set, ingest->options.source->name, span_of(listing.set));
    ingest->hides_other_sets = listing.hides_other_sets;
    ingest->response_date = listing.response_date;
}

/* Starts the clock of a parcel that is about to get its first content. */
static void begin_filling(struct ingest *ingest)
{
    if (!is_empty(&ingest->filling))
        return;
    clock_gettime(CLOCK_MONOTONIC, &ingest->due);
    ingest->due.tv_sec += OLDEST_SECONDS;
    pthread_cond_broadcast(&ingest->changed);
}

static struct span copy(struct span span, struct arena *arena)
{
    return span.length ? arena_span(arena, span) : span;
}

static enum status enqueue(struct ingest *ingest, struct arrival arrival, struct error *err)
{
    struct parcel *parcel = &ingest->filling;
    struct entry *entry = &arrival.entry;
    pthread_mutex_lock(&ingest->lock);
    while (is_full(parcel) && ingest->status == STATUS_OK)
        pthread_cond_wait(&ingest->changed, &ingest->lock);
    begin_filling(ingest);
    version_keep(&entry->version, &parcel->arena);
    entry->xml = copy(entry->xml, &parcel->arena);
    entry->tuples = copy(entry->tuples, &parcel->arena);
    entry->stored = copy(entry->stored, &parcel->arena);
    entry->original = copy(entry->original, &parcel->arena);
    arrival.listed_set = arena_strdup(&parcel->arena, arrival.listed_set);
    arrival.rejection = arena_strdup(&parcel->arena, arrival.rejection);
    arrival.raw = copy(arrival.raw, &parcel->arena);
    parcel->arrivals =
        array_reserve(parcel->arrivals, &parcel->capacity, parcel->count + 1, sizeof arrival);
    parcel->arrivals[parcel->count++] = arrival;
    parcel->bytes += entry->xml.length + arrival.raw.length;
    if (is_full(parcel))
        pthread_cond_broadcast(&ingest->changed);
    enum status status = ingest->status;
    if (status != STATUS_OK)
        *err = ingest->err;
    pthread_mutex_unlock(&ingest->lock);
    return status;
}

static const char *served_sets(struct ingest *ingest, const struct incoming *record)
{
    struct buffer *sets = &ingest->sets;
    const char *source = ingest->options.source->name;
    sets->length = 0;
    buffer_add(sets, source);
    for (size_t i = 0; i < record->set_count; i++) {
        buffer_add_char(sets, ' ');
        served_set_add(sets, source, record->sets[i]);
    }
    struct span listed = buffer_span(&ingest->listed_set);
    if (listed.length && !sets_hold_any_within(buffer_span(sets), listed))
        buffer_printf(sets, " %.*s", SPAN_ARGS(listed));
    sets_tidy(sets);
    return buffer_text(sets);
}

static struct arrival describe(struct ingest *ingest, const struct incoming *record)
{
    const char *source = ingest->options.source->name;
    struct arena *scratch = &ingest->scratch;
    return (struct arrival){
        .entry.key = record_key_of(ingest->committer.home->store, source, record->id),
        .entry.version =
            {
                .flags = (record->is_deleted ? VERSION_DELETED : 0U) |
                         (record->is_repaired ? VERSION_ALTERED : 0U),
                .source = source,
                .original_id = arena_text(scratch, record->id),
                .sets = served_sets(ingest, record),
                .origin = {.base_url = ingest->options.base_url,
                           .datestamp = arena_text(scratch, record->datestamp),
                           .earlier = arena_text(scratch, record->provenance),
                           .harvest_date =
                               ingest->response_date ? ingest->response_date : date_now()},
            },
        .is_repaired = record->is_repaired,
        .keeps_other_sets = ingest->hides_other_sets,
        .listed_set = ingest->listed_set.length ? buffer_text(&ingest->listed_set) : NULL,
        .rejection = record->rejection,
        .raw = record->raw,
    };
}

static enum status close_view(struct ingest *ingest, struct error *err)
{
    ingest->taken_in_view = 0;
    ingest->dictionary_prefix = NULL;
    return view_close(&ingest->view, err);
}

/* A guess that saves the shredding; the committing thread has the last word. */
static bool seems_unchanged(struct txn *txn, const struct entry *entry)
{
    uint32_t number = log_newest_number(txn, entry->key);
    struct version stored;
    return number && version_read(txn, number, &stored) &&
           content_hash_equal(stored.hash, entry->version.hash);
}

static enum status shred_ahead(struct ingest *ingest, const struct xml_fragment *fragment,
                               struct arrival *arrival, struct error *err)
{
    struct entry *entry = &arrival->entry;
    struct content content;
    enum status status = content_make(&ingest->workshop, &ingest->view, &ingest->committer.intake,
                                      fragment, &content, err);
    if (status != STATUS_OK)
        return status;
    arrival_fill(arrival, &content, NULL);
    if (arrival->is_left_out)
        return STATUS_OK;
    if (!ingest->dictionary_prefix || !text_equal(ingest->dictionary_prefix, content.prefix))
        ingest->dictionary =
            dictionary_find(ingest->view.txn, entry->version.source, content.prefix);
    ingest->dictionary_prefix = content.prefix;
    if (ingest->dictionary)
        entry->stored = fragment_compress(ingest->dictionary, entry->xml, &ingest->scratch);
    return STATUS_OK;
}

enum status ingest_take(void *context, const struct incoming *record, struct error *err)
{
    struct ingest *ingest = context;
    enum status status = STATUS_OK;
    if (!ingest->view.txn)
        ingest->view = view_open(ingest->committer.home);
    arena_reset(&ingest->scratch);
    struct arrival arrival = describe(ingest, record);
    if (record->fragment) {
        arrival.entry.xml = record->fragment->xml;
        arrival.entry.version.hash = content_hash_of(record->fragment->xml);
        if (!seems_unchanged(ingest->view.txn, &arrival.entry))
            status = shred_ahead(ingest, record->fragment, &arrival, err);
    }
    if (status == STATUS_INVALID) {
        arrival.rejection = err->message;
        arrival.raw = arrival.entry.xml;
    }
    if (status == STATUS_OK || status == STATUS_INVALID)
        status = enqueue(ingest, arrival, err);
    if (arrival.entry.xml.length >= FULL_BYTES) {
        /* The other thread now needs as much again to index it. */
        workshop_free(&ingest->workshop);
        arena_free(&ingest->scratch);
    }
    if (status == STATUS_OK && ++ingest->taken_in_view == RECORDS_PER_SNAPSHOT)
        status = close_view(ingest, err);
    return status;
}

void ingest_save_state(struct ingest *ingest, const cJSON *state)
{
    cJSON *copied = must_have(cJSON_Duplicate(state, true));
    close_view(ingest, NULL); /* a wait for the partner follows */
    pthread_mutex_lock(&ingest->lock);
    begin_filling(ingest);
    cJSON_Delete(ingest->filling.state);
    ingest->filling.state = copied;
    pthread_mutex_unlock(&ingest->lock);
}

enum status ingest_flush(struct ingest *ingest, struct error *err)
{
    close_view(ingest, NULL);
    pthread_mutex_lock(&ingest->lock);
    ingest->is_flushing = true;
    pthread_cond_broadcast(&ingest->changed);
    while (ingest->status == STATUS_OK && (ingest->is_committing || !is_empty(&ingest->filling)))
        pthread_cond_wait(&ingest->changed, &ingest->lock);
    ingest->is_flushing = false;
    enum status status = ingest->status;
    if (status != STATUS_OK)
        *err = ingest->err;
    pthread_mutex_unlock(&ingest->lock);
    return status;
}

enum status ingest_finish(struct ingest *ingest, struct tally *tally, struct error *err)
{
    if (!ingest)
        return STATUS_OK;
    enum status status = ingest_flush(ingest, err);
    pthread_mutex_lock(&ingest->lock);
    ingest->is_ending = true;
    pthread_cond_broadcast(&ingest->changed);
    pthread_mutex_unlock(&ingest->lock);
    pthread_join(ingest->thread, NULL);
    tally_add(tally, &ingest->tally);
    parcel_free(&ingest->filling);
    committer_free(&ingest->committer);
    workshop_free(&ingest->workshop);
    buffer_free(&ingest->sets);
    buffer_free(&ingest->listed_set);
    arena_free(&ingest->scratch);
    arena_free(&ingest->arena);
    pthread_cond_destroy(&ingest->changed);
    pthread_mutex_destroy(&ingest->lock);
    free(ingest);
    return status;
}
