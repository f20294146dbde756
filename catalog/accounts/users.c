/* Users and groups. */
#include "base/text/date.h"
#include "base/text/names.h"
#include "catalog/accounts/ledger.h"

/* The place of a group among a user's, or -1. */
static int place_among_groups(const cJSON *user, const char *group)
{
    const cJSON *groups = json_member(user, "groups");
    int place = 0;
    for (const cJSON *item = groups ? groups->child : NULL; item; item = item->next, place++) {
        if (text_equal(item->valuestring, group))
            return place;
    }
    return -1;
}

static bool has_admin(struct ledger *ledger)
{
    for (const cJSON *user = ledger_all(ledger, USERS)->child; user; user = user->next) {
        struct actor holder = ledger_holder(ledger, user->string, user, &ledger->arena);
        if (actor_role(&holder, NULL) == ROLE_ADMIN)
            return true;
    }
    return false;
}

static void keep_an_admin(struct ledger *ledger, bool had_admin)
{
    if (had_admin && !has_admin(ledger))
        txn_fail(ledger->txn, STATUS_CONFLICT,
                 "this would take away the last admin of all sources; make another one first");
}

static void describe(struct ledger *ledger, enum account_kind kind, const char *name, cJSON *row,
                     cJSON *json)
{
    json_set_text(json, "name", name);
    json_set_text(json, "role", role_names[role_named(json_text(row, "role"))]);
    json_set(json, "sources", cJSON_Duplicate(json_array_at(row, "sources"), true));
    json_set_date(json, "created", json_integer(row, "created"));
    if (kind == ACCOUNT_GROUP) {
        cJSON *members = json_array_at(json, "members");
        for (const cJSON *user = ledger_all(ledger, USERS)->child; user; user = user->next) {
            if (place_among_groups(user, name) >= 0)
                cJSON_AddItemToArray(members, json_new_text(span_of(user->string)));
        }
        return;
    }
    json_set(json, "groups", cJSON_Duplicate(json_array_at(row, "groups"), true));
    json_set_bool(json, "has_password", json_text(row, "password") != NULL);
    cJSON *tokens = json_array_at(json, "tokens");
    for (const cJSON *token = ledger_all(ledger, TOKENS)->child; token; token = token->next) {
        if (!span_is(span_of(json_text(token, "user")), name))
            continue;
        cJSON *shown = json_add_object(tokens);
        json_set_text(shown, "id", json_text(token, "id"));
        json_set_text(shown, "label", json_text(token, "label"));
        json_set_date(shown, "created", json_integer(token, "created"));
    }
}

static void check_names(struct ledger *ledger, const cJSON *list)
{
    bool is_good = cJSON_IsArray(list);
    for (const cJSON *item = list->child; item && is_good; item = item->next) {
        is_good = cJSON_IsString(item) && is_plain_name(span_of(item->valuestring));
        if (is_good && text_equal(list->string, "groups"))
            ledger_reach(ledger, ACCOUNT_GROUP, item->valuestring, false);
    }
    if (!is_good)
        txn_fail(ledger->txn, STATUS_USAGE, "%s must be a list of names: " NAME_RULE, list->string);
}

static void check_setting(struct ledger *ledger, enum account_kind kind, const cJSON *setting)
{
    const char *role = cJSON_GetStringValue(setting);
    if (text_equal(setting->string, "sources") ||
        (text_equal(setting->string, "groups") && kind == ACCOUNT_USER))
        check_names(ledger, setting);
    else if (!text_equal(setting->string, "role"))
        txn_fail(ledger->txn, STATUS_USAGE, "a %s has no setting '%s'; give role or sources%s",
                 noun_of(kind), setting->string, kind == ACCOUNT_USER ? " or groups" : "");
    else if (!span_is(span_of(role), role_names[role_named(role)]))
        txn_fail(ledger->txn, STATUS_USAGE,
                 "the role must be admin, editor, reviewer, reader or none");
}

static void save(struct ledger *ledger, enum account_kind kind, const char *name, cJSON *row,
                 const cJSON *settings)
{
    for (const cJSON *setting = settings->child; setting; setting = setting->next) {
        check_setting(ledger, kind, setting);
        if (txn_status(ledger->txn, NULL) == STATUS_OK)
            json_set(row, setting->string, cJSON_Duplicate(setting, true));
    }
    if (!ledger_manages(ledger, row))
        txn_fail(ledger->txn, STATUS_FORBIDDEN,
                 "rights can be granted only in sources where you are an admin; name those");
    ledger_put(ledger, shelf_of(kind), name, row);
}

enum status account_add(struct home *home, const struct actor *actor, enum account_kind kind,
                        const char *name, const cJSON *settings, cJSON *result, struct error *err)
{
    if (!is_plain_name(span_of(name)))
        return error_set(err, STATUS_USAGE, "the name of a %s must be " NAME_RULE, noun_of(kind));
    if (!json_member(settings, "role") && !cJSON_GetArraySize(json_member(settings, "groups")))
        return error_set(err, STATUS_USAGE, "give a role: admin, editor, reviewer or reader");
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    cJSON *row = ledger_get(&ledger, shelf_of(kind), name);
    if (row->child)
        txn_fail(ledger.txn, STATUS_CONFLICT,
                 "there is already a %s '%s'; change that one, or choose another name",
                 noun_of(kind), name);
    json_set_integer(row, "created", date_now());
    save(&ledger, kind, name, row, settings);
    if (kind == ACCOUNT_USER)
        ledger_issue_token(&ledger, name, NULL, result);
    json_remove(result, "id");
    describe(&ledger, kind, name, row, result);
    return ledger_close(&ledger, err);
}

/* To change a group is to change each of its members. */
static void reach_members(struct ledger *ledger, const char *group, bool removes)
{
    for (cJSON *user = ledger_all(ledger, USERS)->child; user; user = user->next) {
        if (place_among_groups(user, group) < 0)
            continue;
        ledger_reach(ledger, ACCOUNT_USER, user->string, false);
        for (int place; removes && (place = place_among_groups(user, group)) >= 0;)
            cJSON_DeleteItemFromArray(json_member(user, "groups"), place);
        if (removes)
            ledger_put(ledger, USERS, user->string, user);
    }
}

enum status account_change(struct home *home, const struct actor *actor, enum account_kind kind,
                           const char *name, const cJSON *settings, cJSON *result,
                           struct error *err)
{
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    bool had_admin = has_admin(&ledger);
    cJSON *row = ledger_reach(&ledger, kind, name, false);
    if (kind == ACCOUNT_GROUP)
        reach_members(&ledger, name, false);
    save(&ledger, kind, name, row, settings);
    keep_an_admin(&ledger, had_admin);
    describe(&ledger, kind, name, row, result);
    return ledger_close(&ledger, err);
}

enum status account_remove(struct home *home, const struct actor *actor, enum account_kind kind,
                           const char *name, struct error *err)
{
    struct ledger ledger = {.txn = txn_write(home->store), .actor = actor};
    bool had_admin = has_admin(&ledger);
    ledger_reach(&ledger, kind, name, false);
    if (kind == ACCOUNT_GROUP) {
        reach_members(&ledger, name, true);
    } else {
        ledger_delete_owned(&ledger, TOKENS, name);
        ledger_delete_owned(&ledger, SESSIONS, name);
    }
    ledger_delete(&ledger, shelf_of(kind), name);
    keep_an_admin(&ledger, had_admin);
    return ledger_close(&ledger, err);
}

enum status account_show(struct home *home, const struct actor *actor, enum account_kind kind,
                         const char *name, cJSON *result, struct error *err)
{
    struct ledger ledger = {.txn = txn_read(home->store), .actor = actor};
    cJSON *row = ledger_reach(&ledger, kind, name, true);
    if (txn_status(ledger.txn, NULL) == STATUS_OK)
        describe(&ledger, kind, name, row, result);
    return ledger_close(&ledger, err);
}

enum status account_list(struct home *home, const struct actor *actor, enum account_kind kind,
                         cJSON *result, struct error *err)
{
    struct ledger ledger = {.txn = txn_read(home->store), .actor = actor};
    cJSON *list = json_array_at(result, kind == ACCOUNT_USER ? "users" : "groups");
    for (cJSON *row = ledger_all(&ledger, shelf_of(kind))->child; row; row = row->next) {
        if (ledger_manages(&ledger, row))
            describe(&ledger, kind, row->string, row, json_add_object(list));
    }
    return ledger_close(&ledger, err);
}
