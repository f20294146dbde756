/* Who is acting, and what they may do. */
#pragma once

#include "catalog/view.h"

/* Each role includes those before it. */
enum role {
    ROLE_NONE,
    ROLE_READER,   /* also sees what is unpublished, and who did what */
    ROLE_REVIEWER, /* writes reviews and comments, and changes their own */
    ROLE_EDITOR,   /* changes records */
    ROLE_ADMIN,    /* manages sources and users, purges, and undoes in bulk */
};

extern const char *const role_names[ROLE_ADMIN + 1];

struct grant {
    enum role role;
    struct texts sources; /* none for all */
};

/* A zeroed struct is the public. */
struct actor {
    const char *name;
    const struct grant *grants;
    size_t grant_count;
};

/* Whoever can open the home can do anything, under their login name. */
struct actor actor_at_the_console(struct arena *arena);

/* The highest role in a source; with no source, the one that holds in all. */
enum role actor_role(const struct actor *actor, const char *source);
enum role actor_highest_role(const struct actor *actor);

/* STATUS_FORBIDDEN, in words, unless actor_role() is at least `needed`. */
enum status actor_needs(const struct actor *actor, enum role needed, const char *source,
                        struct error *err);

struct audience actor_audience(const struct actor *actor, struct arena *arena);
