#include "base/memory.h"
#include "catalog/accounts/accounts.h"
#include "cli/commands.h"

#include <sodium.h>
#include <stdio.h>
#include <termios.h>
#include <unistd.h>

static cJSON *new_object(struct invocation *call)
{
    return json_keep(must_have(cJSON_CreateObject()), &call->arena);
}

static cJSON *settings_of(struct invocation *call)
{
    static const char *const lists[][2] = {{"source", "sources"}, {"group", "groups"}};
    cJSON *settings = new_object(call);
    if (option_text(call, "role"))
        json_set_text(settings, "role", option_text(call, "role"));
    for (size_t i = 0; i < COUNT_OF(lists); i++) {
        struct texts names = option_texts(call, lists[i][0]);
        for (size_t k = 0; k < names.count; k++) {
            cJSON *list = json_array_at(settings, lists[i][1]);
            if (*names.items[k])
                cJSON_AddItemToArray(list, json_new_text(span_of(names.items[k])));
        }
    }
    return settings;
}

static const char *listed(struct invocation *call, const cJSON *account, const char *key)
{
    const cJSON *list = json_member(account, key);
    const char *text = "";
    for (const cJSON *item = list ? list->child : NULL; item; item = item->next)
        text = *text ? arena_printf(&call->arena, "%s, %s", text, item->valuestring)
                     : arena_printf(&call->arena, "  %s: %s", key, item->valuestring);
    return text;
}

static void print_account(struct invocation *call, const cJSON *account)
{
    print_line("%-20s %-8s%s%s%s", shown(account, "name"), shown(account, "role"),
               listed(call, account, "sources"), listed(call, account, "groups"),
               listed(call, account, "members"));
}

static enum status report(struct invocation *call, enum status status, const cJSON *result)
{
    if (status == STATUS_OK && call->wants_json)
        print_json(result);
    if (status != STATUS_OK || call->wants_json)
        return status;
    if (json_member(result, "role"))
        print_account(call, result);
    if (json_member(result, "token")) {
        print_notice("keep this token: it is not shown again");
        print_line("%s", shown(result, "token"));
        return status;
    }
    const cJSON *tokens = json_member(result, "tokens");
    for (const cJSON *token = tokens ? tokens->child : NULL; token; token = token->next)
        print_line("  token %s  %s  %s", shown(token, "id"), shown(token, "created"),
                   shown(token, "label"));
    return status;
}

static enum status confirm(struct invocation *call, enum status status, const char *what)
{
    cJSON *result = new_object(call);
    json_set_text(result, "name", call->words.items[0]);
    if (status == STATUS_OK && !call->wants_json)
        print_line("%s: %s.", call->words.items[0], what);
    return report(call, status, result);
}

static enum status list(struct invocation *call, enum account_kind kind, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = new_object(call);
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status == STATUS_OK)
        status = account_list(call->home, &actor, kind, result, err);
    if (status != STATUS_OK || call->wants_json)
        return report(call, status, result);
    if (!result->child->child)
        print_notice("there is none yet; see `garner user --help`");
    for (const cJSON *account = result->child->child; account; account = account->next)
        print_account(call, account);
    return status;
}

static enum status save(struct invocation *call, enum account_kind kind, bool is_new,
                        struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    const cJSON *settings = settings_of(call);
    cJSON *result = new_object(call);
    if (!is_new && !settings->child)
        return error_set(err, STATUS_USAGE, "say what to change, such as --role editor");
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = (is_new ? account_add : account_change)(
            call->home, &actor, kind, call->words.items[0], settings, result, err);
    return report(call, status, result);
}

static enum status remove_account(struct invocation *call, enum account_kind kind,
                                  struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = account_remove(call->home, &actor, kind, call->words.items[0], err);
    return confirm(call, status, "removed");
}

static enum status show(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = new_object(call);
    enum status status = invocation_open_home(call, STORE_READ, err);
    if (status == STATUS_OK)
        status = account_show(call->home, &actor, ACCOUNT_USER, call->words.items[0], result, err);
    return report(call, status, result);
}

/* Room for a line that is too long, so that it is refused and not cut. */
struct password {
    char text[LONGEST_PASSWORD + 3];
};

static void read_line(struct password *line)
{
    if (!fgets(line->text, sizeof line->text, stdin))
        line->text[0] = '\0';
    line->text[strcspn(line->text, "\r\n")] = '\0';
}

static enum status read_password(struct password *password, struct error *err)
{
    struct termios usual;
    if (tcgetattr(STDIN_FILENO, &usual) != 0) {
        read_line(password);
        return STATUS_OK;
    }
    struct password again;
    struct termios quiet = usual;
    quiet.c_lflag &= ~(tcflag_t)ECHO;
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &quiet);
    print_notice("type the new password");
    read_line(password);
    print_notice("type it again");
    read_line(&again);
    tcsetattr(STDIN_FILENO, TCSANOW, &usual);
    bool is_same = text_equal(password->text, again.text);
    sodium_memzero(&again, sizeof again);
    return is_same ? STATUS_OK : error_set(err, STATUS_USAGE, "the passwords differ; try again");
}

static enum status set_password(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    struct password password;
    const char *name = call->words.items[0];
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = account_show(call->home, &actor, ACCOUNT_USER, name, new_object(call), err);
    if (status == STATUS_OK)
        status = read_password(&password, err);
    if (status == STATUS_OK && call->stop->is_requested)
        status = error_set(err, STATUS_INTERRUPTED, "the password stays as it was");
    if (status == STATUS_OK)
        status = password_set(call->home, &actor, name, span_of(password.text), err);
    sodium_memzero(&password, sizeof password);
    return confirm(call, status, "the password is set");
}

static enum status add_token(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    cJSON *result = new_object(call);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = api_token_add(call->home, &actor, call->words.items[0], option_text(call, "label"),
                               result, err);
    return report(call, status, result);
}

static enum status revoke_token(struct invocation *call, struct error *err)
{
    struct actor actor = actor_at_the_console(&call->arena);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status =
            api_token_revoke(call->home, &actor, call->words.items[0], call->words.items[1], err);
    return confirm(call, status, "the token is revoked");
}

static enum status list_users(struct invocation *call, struct error *err)
{
    return list(call, ACCOUNT_USER, err);
}

static enum status add_user(struct invocation *call, struct error *err)
{
    return save(call, ACCOUNT_USER, true, err);
}

static enum status set_user(struct invocation *call, struct error *err)
{
    return save(call, ACCOUNT_USER, false, err);
}

static enum status remove_user(struct invocation *call, struct error *err)
{
    return remove_account(call, ACCOUNT_USER, err);
}

static enum status list_groups(struct invocation *call, struct error *err)
{
    return list(call, ACCOUNT_GROUP, err);
}

static enum status add_group(struct invocation *call, struct error *err)
{
    return save(call, ACCOUNT_GROUP, true, err);
}

static enum status set_group(struct invocation *call, struct error *err)
{
    return save(call, ACCOUNT_GROUP, false, err);
}

static enum status remove_group(struct invocation *call, struct error *err)
{
    return remove_account(call, ACCOUNT_GROUP, err);
}

static enum status run_token(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {
        {"add", 1, 1, add_token}, {"list", 1, 1, show}, {"revoke", 2, 2, revoke_token}, {0}};
    return run_action(call, actions, err);
}

static enum status run_group(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {{"list", 0, 0, list_groups},
                                            {"add", 1, 1, add_group},
                                            {"set", 1, 1, set_group},
                                            {"remove", 1, 1, remove_group},
                                            {0}};
    return run_action(call, actions, err);
}

static enum status run(struct invocation *call, struct error *err)
{
    static const struct action actions[] = {
        {"list", 0, 0, list_users}, {"show", 1, 1, show},          {"add", 1, 1, add_user},
        {"set", 1, 1, set_user},    {"remove", 1, 1, remove_user}, {"passwd", 1, 1, set_password},
        {"token", 1, 3, run_token}, {"group", 1, 2, run_group},    {0}};
    const char *action = call->words.items[0];
    /* Passed over in silence, --role would seem to limit a token. */
    if (settings_of(call)->child && !text_equal(action, "add") && !text_equal(action, "set") &&
        !text_equal(action, "group"))
        return error_set(err, STATUS_USAGE,
                         "--role, --source and --group go with adding or setting a user or group");
    return run_action(call, actions, err);
}

const struct command user_command = {
    .name = "user",
    .usage = "list\nshow NAME\nadd NAME --role ROLE [--source NAME]... [--group NAME]...\n"
             "set NAME OPTIONS\nremove NAME\npasswd NAME\n"
             "token add NAME [--label TEXT] | list NAME | revoke NAME ID\n"
             "group list | add NAME OPTIONS | set NAME OPTIONS | remove NAME",
    .summary = "manage users, groups, passwords and API tokens",
    .example = "user add cataloguer --role editor --source local",
    .fewest_words = 1,
    .most_words = 4,
    .options =
        (const struct option_row[]){
            {"role", "ROLE", "admin, editor, reviewer, reader or none"},
            {"source", "NAME", "the role holds only here; repeatable; empty for all sources"},
            {"group", "NAME", "the user also holds what this group does; repeatable"},
            {"label", "TEXT", "what a new token is for"},
            {0}},
    .run = run,
};
