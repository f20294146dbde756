/* A copy of a whole home, taken while others use it. The copy is itself a home. */
#pragma once

#include "base/stop.h"
#include "catalog/home.h"

/* The folder must be new or empty, and outside the home. Until the copy is whole and on disk, its
 * garner.json is one that every command refuses. */
enum status backup(struct home *home, const char *folder, const struct stop *stop,
                   struct error *err);
