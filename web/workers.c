#include "web/workers.h"

#include "base/memory.h"

#include <pthread.h>

struct workers {
    pthread_mutex_t lock;
    pthread_cond_t has_task;
    struct task *first, **last;
    size_t waiting_tasks, idle_count, count;
    bool is_ending;
    pthread_t threads[MOST_WORKERS];
};

struct workers *workers_new(void)
{
    struct workers *workers = must_calloc(1, sizeof *workers);
    workers->last = &workers->first;
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->has_task, NULL);
    return workers;
}

void workers_free(struct workers *workers)
{
    pthread_cond_destroy(&workers->has_task);
    pthread_mutex_destroy(&workers->lock);
    free(workers);
}

static void *work(void *context)
{
    struct workers *workers = context;
    pthread_mutex_lock(&workers->lock);
    while (workers->first || !workers->is_ending) {
        struct task *task = workers->first;
        if (!task) {
            workers->idle_count++;
            pthread_cond_wait(&workers->has_task, &workers->lock);
            workers->idle_count--;
            continue;
        }
        workers->first = task->next;
        workers->last = workers->first ? workers->last : &workers->first;
        workers->waiting_tasks--;
        pthread_mutex_unlock(&workers->lock);
        task->run(task);
        pthread_mutex_lock(&workers->lock);
    }
    pthread_mutex_unlock(&workers->lock);
    return NULL;
}

bool workers_add(struct workers *workers, struct task *task)
{
    pthread_mutex_lock(&workers->lock);
    if (!workers->is_ending && workers->idle_count <= workers->waiting_tasks &&
        workers->count < MOST_WORKERS)
        workers->count +=
            pthread_create(&workers->threads[workers->count], NULL, work, workers) == 0;
    bool is_taken = !workers->is_ending && workers->count;
    if (is_taken) {
        task->next = NULL;
        *workers->last = task;
        workers->last = &task->next;
        workers->waiting_tasks++;
    }
    pthread_mutex_unlock(&workers->lock);
    pthread_cond_signal(&workers->has_task);
    return is_taken;
}

void workers_end(struct workers *workers)
{
    pthread_mutex_lock(&workers->lock);
    workers->is_ending = true;
    pthread_cond_broadcast(&workers->has_task);
    pthread_mutex_unlock(&workers->lock);
    for (size_t i = 0; i < workers->count; i++)
        pthread_join(workers->threads[i], NULL);
}
