#include "catalog/rights.h"

#include <pwd.h>
#include <unistd.h>

const char *const role_names[] = {"none", "reader", "reviewer", "editor", "admin"};

struct actor actor_at_the_console(struct arena *arena)
{
    static const struct grant everything = {.role = ROLE_ADMIN};
    const struct passwd *account = getpwuid(getuid());
    /* No user of garner's own can have an '@' in their name. */
    return (struct actor){
        arena_printf(arena, "%s@console", account ? account->pw_name : "operator"), &everything, 1};
}

enum role actor_role(const struct actor *actor, const char *source)
{
    enum role role = ROLE_NONE;
    for (size_t i = 0; i < actor->grant_count; i++) {
        const struct grant *grant = &actor->grants[i];
        bool holds = !grant->sources.count;
        for (size_t k = 0; source && k < grant->sources.count; k++)
            holds |= text_equal(grant->sources.items[k], source);
        role = holds && grant->role > role ? grant->role : role;
    }
    return role;
}

enum role actor_highest_role(const struct actor *actor)
{
    enum role role = ROLE_NONE;
    for (size_t i = 0; i < actor->grant_count; i++)
        role = actor->grants[i].role > role ? actor->grants[i].role : role;
    return role;
}

enum status actor_needs(const struct actor *actor, enum role needed, const char *source,
                        struct error *err)
{
    if (actor_role(actor, source) >= needed)
        return STATUS_OK;
    return error_set(err, STATUS_FORBIDDEN, "this needs the role %s in %s%s; ask an admin",
                     role_names[needed], source ? "the source " : "all sources",
                     source ? source : "");
}

struct audience actor_audience(const struct actor *actor, struct arena *arena)
{
    struct audience audience = {.is_staff = actor_highest_role(actor) >= ROLE_READER};
    for (size_t i = 0; i < actor->grant_count && actor_role(actor, NULL) == ROLE_NONE; i++) {
        for (size_t k = 0;
             k < actor->grants[i].sources.count && actor->grants[i].role >= ROLE_READER; k++) {
            audience.sources.items =
                arena_extend(arena, audience.sources.items, audience.sources.count, sizeof(void *));
            audience.sources.items[audience.sources.count++] = actor->grants[i].sources.items[k];
        }
    }
    return audience;
}
