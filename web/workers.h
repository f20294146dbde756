/* Threads that take tasks in turn. There are as many as have been needed at once, up to a bound. */
#pragma once

#include <stdbool.h>

enum { MOST_WORKERS = 32 };

struct task {
    void (*run)(struct task *task);
    struct task *next;
};

struct workers;

struct workers *workers_new(void);
void workers_free(struct workers *workers);

/* False once the workers have ended, or if no thread can be had. */
bool workers_add(struct workers *workers, struct task *task);

/* Runs the tasks that were added, and takes no more. */
void workers_end(struct workers *workers);
