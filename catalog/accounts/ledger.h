/* The rows of TABLE_ACCOUNTS in one transaction, whose first failure sticks. They are JSON, under
 * user/NAME, group/NAME, token/HASH and session/HASH. */
#pragma once

#include "catalog/accounts/accounts.h"

#define USERS "user/"
#define GROUPS "group/"
#define TOKENS "token/"
#define SESSIONS "session/"

struct ledger {
    struct txn *txn;
    const struct actor *actor;
    struct arena arena;
};

/* Commits what was written, and releases the ledger. */
enum status ledger_close(struct ledger *ledger, struct error *err);

/* Rows live in the ledger's arena. A missing one is empty. */
cJSON *ledger_get(struct ledger *ledger, const char *shelf, const char *name);
cJSON *ledger_all(struct ledger *ledger, const char *shelf); /* an object, by name */
void ledger_put(struct ledger *ledger, const char *shelf, const char *name, const cJSON *row);
void ledger_delete(struct ledger *ledger, const char *shelf, const char *name);

/* Deletes a user's tokens or sessions. */
void ledger_delete_owned(struct ledger *ledger, const char *shelf, const char *user);

/* What a user or group holds, with the user's groups. It lives in `arena`. */
struct actor ledger_holder(struct ledger *ledger, const char *name, const cJSON *row,
                           struct arena *arena);

/* Whether the actor is an admin wherever this user or group holds anything. */
bool ledger_manages(struct ledger *ledger, const cJSON *row);

/* The row of an account that the actor manages or, if `may_be_own`, is. Else the ledger fails. */
cJSON *ledger_reach(struct ledger *ledger, enum account_kind kind, const char *name,
                    bool may_be_own);

/* Stores the hash of a new token, and gives "id" and "token". */
void ledger_issue_token(struct ledger *ledger, const char *user, const char *label, cJSON *result);

const char *shelf_of(enum account_kind kind);
const char *noun_of(enum account_kind kind);
enum role role_named(const char *name); /* ROLE_NONE for NULL, and for an unknown one */
