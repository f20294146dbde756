#include "catalog/accounts/ledger.h"

#include "base/text/names.h"

const char *shelf_of(enum account_kind kind)
{
    return kind == ACCOUNT_USER ? USERS : GROUPS;
}

const char *noun_of(enum account_kind kind)
{
    return kind == ACCOUNT_USER ? "user" : "group";
}

enum role role_named(const char *name)
{
    enum role role = ROLE_ADMIN;
    while (role > ROLE_NONE && !span_is(span_of(name), role_names[role]))
        role--;
    return role;
}

enum status ledger_close(struct ledger *ledger, struct error *err)
{
    arena_free(&ledger->arena);
    return txn_is_write(ledger->txn) ? txn_commit(ledger->txn, err) : txn_end(ledger->txn, err);
}

static struct span key_of(struct ledger *ledger, const char *shelf, const char *name)
{
    /* A name that is too long stays too long, but fits into a key. */
    return span_of(arena_printf(&ledger->arena, "%s%.*s", shelf, LONGEST_NAME + 1, name));
}

cJSON *ledger_get(struct ledger *ledger, const char *shelf, const char *name)
{
    return json_keep(table_get_json(ledger->txn, TABLE_ACCOUNTS, key_of(ledger, shelf, name)),
                     &ledger->arena);
}

cJSON *ledger_all(struct ledger *ledger, const char *shelf)
{
    cJSON *rows = json_keep(json_parse_object(span_of("{}")), &ledger->arena);
    for (struct scan scan = scan_of(ledger->txn, TABLE_ACCOUNTS, span_of(shelf)); scan_next(&scan);)
        cJSON_AddItemToObject(rows,
                              arena_text(&ledger->arena, span_from(scan.row.key, strlen(shelf))),
                              json_parse_object(scan.row.value));
    return rows;
}

void ledger_put(struct ledger *ledger, const char *shelf, const char *name, const cJSON *row)
{
    table_put_json(ledger->txn, TABLE_ACCOUNTS, key_of(ledger, shelf, name), row);
}

void ledger_delete(struct ledger *ledger, const char *shelf, const char *name)
{
    table_delete(ledger->txn, TABLE_ACCOUNTS, key_of(ledger, shelf, name));
}

void ledger_delete_owned(struct ledger *ledger, const char *shelf, const char *user)
{
    for (const cJSON *row = ledger_all(ledger, shelf)->child; row; row = row->next) {
        if (span_is(span_of(json_text(row, "user")), user))
            ledger_delete(ledger, shelf, row->string);
    }
}

static struct grant grant_of(const cJSON *row, struct arena *arena)
{
    const cJSON *sources = json_member(row, "sources");
    struct grant grant = {.role = role_named(json_text(row, "role"))};
    grant.sources.items = arena_zeroed(arena, (size_t)cJSON_GetArraySize(sources), sizeof(void *));
    for (const cJSON *source = sources ? sources->child : NULL; source; source = source->next)
        grant.sources.items[grant.sources.count++] = arena_strdup(arena, source->valuestring);
    return grant;
}

struct actor ledger_holder(struct ledger *ledger, const char *name, const cJSON *row,
                           struct arena *arena)
{
    const cJSON *groups = json_member(row, "groups");
    struct grant *grants =
        arena_zeroed(arena, (size_t)cJSON_GetArraySize(groups) + 1, sizeof *grants);
    size_t count = 0;
    grants[count++] = grant_of(row, arena);
    for (const cJSON *group = groups ? groups->child : NULL; group; group = group->next)
        grants[count++] = grant_of(ledger_get(ledger, GROUPS, group->valuestring), arena);
    return (struct actor){arena_strdup(arena, name), grants, count};
}

static bool may_grant(const struct actor *actor, const struct grant *grant)
{
    bool may = grant->sources.count || actor_role(actor, NULL) == ROLE_ADMIN;
    for (size_t i = 0; i < grant->sources.count; i++)
        may &= actor_role(actor, grant->sources.items[i]) == ROLE_ADMIN;
    return may;
}

bool ledger_manages(struct ledger *ledger, const cJSON *row)
{
    struct actor holder = ledger_holder(ledger, "", row, &ledger->arena);
    /* One who holds nothing yet belongs to no source's admin, who could else plant a token. */
    if (actor_highest_role(&holder) == ROLE_NONE)
        return actor_role(ledger->actor, NULL) == ROLE_ADMIN;
    for (size_t i = 0; i < holder.grant_count; i++) {
        if (holder.grants[i].role != ROLE_NONE && !may_grant(ledger->actor, &holder.grants[i]))
            return false;
    }
    return true;
}

cJSON *ledger_reach(struct ledger *ledger, enum account_kind kind, const char *name,
                    bool may_be_own)
{
    cJSON *row = ledger_get(ledger, shelf_of(kind), name);
    bool is_own = may_be_own && kind == ACCOUNT_USER && ledger->actor->name &&
                  text_equal(ledger->actor->name, name);
    if (!row->child && actor_highest_role(ledger->actor) == ROLE_ADMIN)
        txn_fail(ledger->txn, STATUS_NOT_FOUND, "there is no %s '%s'; see `garner user %slist`",
                 noun_of(kind), name, kind == ACCOUNT_GROUP ? "group " : "");
    else if (!row->child || (!is_own && !ledger_manages(ledger, row)))
        txn_fail(ledger->txn, STATUS_FORBIDDEN,
                 "this needs the role admin wherever the %s '%s' has rights; ask an admin",
                 noun_of(kind), name);
    return row;
}
