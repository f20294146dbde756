#include "harvester/scheduler.h"

#include "base/keyset.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text/date.h"
#include "catalog/sources/sources.h"
#include "harvester/crew.h"
#include "store/harvest_state.h"

/* A run that could not be recorded, as on a full disk, would otherwise be due again at once. */
enum { PAUSE_AFTER_UNRECORDED_RUN = 10 };

struct scheduler {
    struct home *home;
    const struct stop *stop;
    pthread_t thread;
    bool is_started;
    struct progress progress;
    pthread_mutex_t lock; /* guards the rest */
    struct crew *crew;
    struct keyset names;
    struct slot {
        bool has_order, is_running;
        enum order order;
        double paused_until;
    } * slots;
    size_t slot_capacity;
};

struct candidate {
    const struct source_config *source;
    struct due due;
};

static struct slot *slot_of(struct scheduler *scheduler, const char *source)
{
    size_t count = scheduler->names.count;
    size_t number = keyset_add(&scheduler->names, span_of(source));
    scheduler->slots = array_reserve(scheduler->slots, &scheduler->slot_capacity, count + 1,
                                     sizeof *scheduler->slots);
    if (number == count)
        scheduler->slots[number] = (struct slot){0};
    return &scheduler->slots[number];
}

static int compare_due(const void *a, const void *b)
{
    const struct candidate *left = a;
    const struct candidate *right = b;
    if (left->due.moment != right->due.moment)
        return left->due.moment < right->due.moment ? -1 : 1;
    return (left->source > right->source) - (left->source < right->source);
}

static void start(struct scheduler *scheduler, const struct config *config,
                  const struct candidate *candidate)
{
    struct slot *slot = slot_of(scheduler, candidate->source->name);
    struct harvest_options options = {.is_full = candidate->due.is_full};
    if (slot->has_order)
        options = (struct harvest_options){.is_full = slot->order != ORDER_HARVEST,
                                           .allows_mass_deletion =
                                               slot->order == ORDER_SWEEP_AND_DELETE_ALL};
    if (!crew_start(scheduler->crew, config, candidate->source, &options))
        return;
    slot->has_order = false;
    slot->is_running = true;
}

/* Orders come first, then whatever has been due for longest. */
static void start_what_is_due(struct scheduler *scheduler)
{
    struct view view = view_open(scheduler->home);
    struct candidate *candidates =
        arena_zeroed(&view.arena, view.config->sources.count, sizeof *candidates);
    size_t count = 0;
    for (size_t i = 0; i < view.config->sources.count; i++) {
        const struct source_config *source = config_source_at(view.config, i);
        const struct slot *slot = slot_of(scheduler, source->name);
        if (!source->url || slot->is_running ||
            (!slot->has_order && clock_seconds() < slot->paused_until))
            continue;
        cJSON *state = source_state(view.txn, source->name);
        struct due due = slot->has_order ? (struct due){.moment = -1} : source_due(source, state);
        cJSON_Delete(state);
        if (due.moment && due.moment <= date_now() &&
            !home_source_is_locked(scheduler->home, source->name))
            candidates[count++] = (struct candidate){source, due};
    }
    qsort(candidates, count, sizeof *candidates, compare_due);
    for (size_t i = 0; i < count && txn_status(view.txn, NULL) == STATUS_OK; i++)
        start(scheduler, view.config, &candidates[i]);
    view_close(&view, NULL);
}

static void carry_out_cancellations(struct scheduler *scheduler)
{
    struct config *config = home_config(scheduler->home);
    for (size_t i = 0; i < scheduler->names.count; i++) {
        struct slot *slot = &scheduler->slots[i];
        const char *name = keyset_key(&scheduler->names, i).data;
        if ((slot->has_order && slot->order == ORDER_CANCEL) ||
            ((slot->is_running || slot->has_order) && !config_source(config, name))) {
            crew_cancel(scheduler->crew, name);
            slot->has_order = false;
        }
    }
    config_release(config);
}

static void log_back_off(struct scheduler *scheduler, const char *source)
{
    struct view view = view_open(scheduler->home);
    cJSON *state = source_state(view.txn, source);
    struct due due = source_due(config_source(view.config, source), state);
    if (due.moment > date_now())
        log_event(LOG_ERROR, "back-off", source, "failed runs in a row: %lld; the next is at %s",
                  (long long)json_integer(state, "failures"), date_format(due.moment).text);
    cJSON_Delete(state);
    view_close(&view, NULL);
}

static void note_ending(struct scheduler *scheduler, const struct summary *summary)
{
    struct slot *slot = slot_of(scheduler, summary->source);
    slot->is_running = false;
    if (summary->is_recorded && summary->status != STATUS_OK &&
        summary->status != STATUS_INTERRUPTED)
        log_back_off(scheduler, summary->source);
    if (summary->is_recorded)
        return;
    slot->paused_until = clock_seconds() + PAUSE_AFTER_UNRECORDED_RUN;
    log_event(LOG_ERROR, "harvest-end", summary->source, "%s", summary->err.message);
}

static void *direct(void *context)
{
    struct scheduler *scheduler = context;
    struct summary summary;
    for (bool has_ending = false; !stop_requested(scheduler->stop);
         has_ending = crew_collect(scheduler->crew, &summary)) {
        pthread_mutex_lock(&scheduler->lock);
        if (has_ending)
            note_ending(scheduler, &summary);
        carry_out_cancellations(scheduler);
        start_what_is_due(scheduler);
        pthread_mutex_unlock(&scheduler->lock);
    }
    return NULL;
}

struct scheduler *scheduler_new(struct home *home, const struct stop *stop)
{
    struct scheduler *scheduler = must_calloc(1, sizeof *scheduler);
    scheduler->home = home;
    scheduler->stop = stop;
    scheduler->crew = crew_new(home, stop, &scheduler->progress);
    pthread_mutex_init(&scheduler->lock, NULL);
    return scheduler;
}

void scheduler_start(struct scheduler *scheduler)
{
    scheduler->is_started = pthread_create(&scheduler->thread, NULL, direct, scheduler) == 0;
    if (!scheduler->is_started)
        out_of_memory();
}

void scheduler_free(struct scheduler *scheduler)
{
    if (scheduler->is_started)
        pthread_join(scheduler->thread, NULL);
    crew_free(scheduler->crew);
    keyset_free(&scheduler->names);
    pthread_mutex_destroy(&scheduler->lock);
    free(scheduler->slots);
    free(scheduler);
}

void scheduler_order(struct scheduler *scheduler, const char *source, enum order order)
{
    pthread_mutex_lock(&scheduler->lock);
    struct slot *slot = slot_of(scheduler, source);
    slot->has_order = true;
    slot->order = order;
    pthread_mutex_unlock(&scheduler->lock);
}

bool scheduler_is_busy_with(struct scheduler *scheduler, const char *source)
{
    pthread_mutex_lock(&scheduler->lock);
    size_t number;
    bool is_busy = keyset_find(&scheduler->names, span_of(source), &number) &&
                   (scheduler->slots[number].has_order || scheduler->slots[number].is_running);
    pthread_mutex_unlock(&scheduler->lock);
    return is_busy;
}
