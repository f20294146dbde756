/* Hangs up on clients whose request takes too long to arrive. The HTTP library knows only idle
 * time, which a byte now and then defeats. */
#pragma once

#include "catalog/home.h"

struct deadlines;
struct deadline;

struct deadlines *deadlines_new(struct home *home);
void deadlines_free(struct deadlines *deadlines); /* once all are removed */

/* A new deadline is running. Remove it before its socket is closed. */
struct deadline *deadline_add(struct deadlines *deadlines, int socket);
void deadline_remove(struct deadlines *deadlines, struct deadline *deadline);

void deadline_restart(struct deadline *deadline);
void deadline_suspend(struct deadline *deadline);
