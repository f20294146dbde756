#include "harvester/crew.h"

#include "base/memory.h"
#include "base/text/date.h"
#include "harvester/partner.h"
#include "net/url.h"

#include <semaphore.h>
#include <time.h>

enum {
    MOST_THREADS = 256,
    MOST_FOR_ONE_HOST = 2,
    SECONDS_UNTIL_SLOW = 1,
    NAP_NANOSECONDS = 100 * 1000 * 1000
};

struct job {
    struct crew *crew;
    const char *source, *host;
    struct harvest_options options;
    struct harvest_watch watch;
    struct summary summary;
    atomic_bool has_ended;
    pthread_t thread;
    struct arena arena;
};

struct crew {
    struct home *home;
    struct stop stop;
    struct progress *progress;
    struct job *jobs[MOST_THREADS];
    size_t count;
    sem_t endings;
};

struct crew *crew_new(struct home *home, const struct stop *stop, struct progress *progress)
{
    struct crew *crew = must_calloc(1, sizeof *crew);
    crew->home = home;
    crew->stop.parent = stop;
    crew->progress = progress;
    sem_init(&crew->endings, 0, 0);
    return crew;
}

static void *work(void *context)
{
    struct job *job = context;
    job->summary = harvest(job->crew->home, job->source, &job->options, &job->watch);
    job->has_ended = true;
    sem_post(&job->crew->endings);
    return NULL;
}

static struct job *job_of(const struct crew *crew, const char *source)
{
    for (size_t i = 0; i < crew->count; i++) {
        if (text_equal(crew->jobs[i]->source, source))
            return crew->jobs[i];
    }
    return NULL;
}

static bool has_room(const struct crew *crew, const struct config *config, const char *host)
{
    double now = clock_seconds();
    int64_t at_work = 0;
    size_t on_host = 0;
    for (size_t i = 0; i < crew->count; i++) {
        double since = crew->jobs[i]->watch.waiting_since;
        bool is_asleep = since == PARTNER_ASLEEP;
        at_work += since == 0 || (!is_asleep && now - since < SECONDS_UNTIL_SLOW);
        on_host += !is_asleep && text_equal(crew->jobs[i]->host, host);
    }
    return crew->count < MOST_THREADS && at_work < config->concurrency &&
           on_host < MOST_FOR_ONE_HOST;
}

static void job_free(struct job *job)
{
    arena_free(&job->arena);
    free(job);
}

bool crew_start(struct crew *crew, const struct config *config, const struct source_config *source,
                const struct harvest_options *options)
{
    struct job *job = must_calloc(1, sizeof *job);
    job->crew = crew;
    job->source = arena_strdup(&job->arena, source->name);
    job->host = url_host(source->url, &job->arena);
    job->options = *options;
    job->watch.stop.parent = &crew->stop;
    job->watch.progress = crew->progress;
    if (job_of(crew, source->name) || !has_room(crew, config, job->host) ||
        pthread_create(&job->thread, NULL, work, job) != 0) {
        if (!crew->count)
            out_of_memory(); /* not even one thread */
        job_free(job);
        return false;
    }
    crew->jobs[crew->count++] = job;
    return true;
}

bool crew_collect(struct crew *crew, struct summary *summary)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NAP_NANOSECONDS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    if (sem_timedwait(&crew->endings, &until) != 0)
        return false;
    size_t place = 0;
    while (!crew->jobs[place]->has_ended)
        place++;
    struct job *job = crew->jobs[place];
    crew->jobs[place] = crew->jobs[--crew->count];
    pthread_join(job->thread, NULL);
    *summary = job->summary;
    job_free(job);
    return true;
}

size_t crew_size(const struct crew *crew)
{
    return crew->count;
}

void crew_cancel(struct crew *crew, const char *source)
{
    struct job *job = job_of(crew, source);
    if (job)
        job->watch.stop.is_requested = true;
}

void crew_free(struct crew *crew)
{
    crew->stop.is_requested = true;
    for (struct summary summary; crew->count;)
        crew_collect(crew, &summary);
    sem_destroy(&crew->endings);
    free(crew);
}
