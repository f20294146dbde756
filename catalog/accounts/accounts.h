/* Users, groups, and what proves who is acting. Each change checks the actor's rights and is one
 * transaction. An admin manages those who hold nothing outside the admin's sources, and everyone
 * manages their own password and tokens.
 *
 * STATUS_FORBIDDEN: no right. STATUS_CONFLICT: the name is taken, or no admin would be left. */
#pragma once

#include "catalog/accounts/throttle.h"
#include "catalog/rights.h"

enum { SHORTEST_PASSWORD = 8, LONGEST_PASSWORD = 1024, SESSION_SECONDS = 12 * 3600 };

enum account_kind { ACCOUNT_USER, ACCOUNT_GROUP };

/* `settings` may have "role", "sources" (none for all) and, for a user, "groups". `result` gets the
 * account as account_show() gives it and, for a new user, "token". */
enum status account_add(struct home *home, const struct actor *actor, enum account_kind kind,
                        const char *name, const cJSON *settings, cJSON *result, struct error *err);
enum status account_change(struct home *home, const struct actor *actor, enum account_kind kind,
                           const char *name, const cJSON *settings, cJSON *result,
                           struct error *err);
enum status account_remove(struct home *home, const struct actor *actor, enum account_kind kind,
                           const char *name, struct error *err);

/* Gives name, role, sources and created; for a user groups, has_password and tokens; for a group
 * members. */
enum status account_show(struct home *home, const struct actor *actor, enum account_kind kind,
                         const char *name, cJSON *result, struct error *err);

/* Gives "users" or "groups": those that the actor manages. */
enum status account_list(struct home *home, const struct actor *actor, enum account_kind kind,
                         cJSON *result, struct error *err);

/* Also ends the user's sessions. */
enum status password_set(struct home *home, const struct actor *actor, const char *user,
                         struct span password, struct error *err);

/* Gives "id" and "token", which is not kept. `label` may be NULL. */
enum status api_token_add(struct home *home, const struct actor *actor, const char *user,
                          const char *label, cJSON *result, struct error *err);
enum status api_token_revoke(struct home *home, const struct actor *actor, const char *user,
                             const char *id, struct error *err);

/* Both fill in an actor that lives in the arena, or give STATUS_FORBIDDEN and the public. */
enum status api_token_resolve(struct home *home, struct span token, struct arena *arena,
                              struct actor *actor, struct error *err);
enum status session_resolve(struct home *home, struct span secret, struct arena *arena,
                            struct actor *actor, struct error *err);

struct sign_in {
    const char *user;
    struct span password;
    const char *client; /* its address */
    const char *secret; /* result: for a cookie; it lives in the arena */
    int64_t wait;       /* result: if not 0, the attempt was throttled for so many seconds */
};

/* STATUS_FORBIDDEN, alike for an unknown user and a wrong password, or when throttled. */
enum status session_begin(struct home *home, struct throttle *throttle, struct sign_in *sign_in,
                          struct arena *arena, struct error *err);
enum status session_end(struct home *home, struct span secret, struct error *err);
