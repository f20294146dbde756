#include "base/memory.h"
#include "web/pages/editing/editing.h"

static cJSON *new_object(struct web_page *page)
{
    return json_keep(must_have(cJSON_CreateObject()), &page->exchange->arena);
}

/* Sources are parted by spaces or commas. */
static cJSON *typed_settings(struct web_page *page)
{
    cJSON *settings = new_object(page);
    cJSON *sources = json_array_at(settings, "sources");
    json_set_text(settings, "role", page_argument(page, "role"));
    for (const char *rest = page_argument(page, "sources"); *(rest += strspn(rest, ", "));) {
        struct span name = {rest, strcspn(rest, ", ")};
        cJSON_AddItemToArray(sources, json_new_text(name));
        rest += name.length;
    }
    return settings;
}

static void show_settings(struct web_page *page, const cJSON *settings)
{
    json_set(page->values, "chosen_sources",
             cJSON_Duplicate(json_member(settings, "sources"), true));
    for (enum role role = ROLE_NONE; role <= ROLE_ADMIN; role++) {
        bool is_chosen = span_is(span_of(json_text(settings, "role")), role_names[role]);
        if (role == ROLE_NONE && !is_chosen)
            continue;
        cJSON *option = json_add_object(json_array_at(page->values, "roles"));
        json_set_text(option, "value", role_names[role]);
        json_set_bool(option, "is_chosen", is_chosen);
    }
}

static enum status show_list(struct web_page *page)
{
    bool was_refused = json_member(page->values, "mistake") != NULL;
    cJSON *settings = was_refused ? typed_settings(page) : new_object(page);
    json_array_at(settings, "sources");
    show_settings(page, settings);
    json_set_text(page->values, "typed_name", was_refused ? page_argument(page, "name") : "");
    page_show(page, "users", "Users");
    return account_list(page->exchange->site->home, &page->exchange->actor, ACCOUNT_USER,
                        page->values, &page->err);
}

static enum status check_password(struct web_page *page)
{
    size_t length = strlen(page_argument(page, "password"));
    return length >= SHORTEST_PASSWORD && length <= LONGEST_PASSWORD
               ? STATUS_OK
               : error_set(&page->err, STATUS_USAGE, "a password must have from %d to %d bytes",
                           SHORTEST_PASSWORD, LONGEST_PASSWORD);
}

static enum status set_password(struct web_page *page, const char *name)
{
    return password_set(page->exchange->site->home, &page->exchange->actor, name,
                        span_of(page_argument(page, "password")), &page->err);
}

/* The password is checked first, so that a refused form leaves no user behind. */
static enum status add_user(struct web_page *page)
{
    const char *name = page_argument(page, "name");
    bool has_password = *page_argument(page, "password");
    cJSON *added = new_object(page);
    enum status status = has_password ? check_password(page) : STATUS_OK;
    if (status == STATUS_OK)
        status = account_add(page->exchange->site->home, &page->exchange->actor, ACCOUNT_USER, name,
                             typed_settings(page), added, &page->err);
    if (status == STATUS_OK && has_password)
        status = set_password(page, name);
    if (status == STATUS_OK)
        json_set(page->values, "added", cJSON_Duplicate(added, true));
    else
        status = editing_refuse(page, status);
    return status == STATUS_OK ? show_list(page) : status;
}

static enum status show_user(struct web_page *page)
{
    cJSON *account = json_object_at(page->values, "account");
    const char *name = page_argument(page, "name");
    enum status status = account_show(page->exchange->site->home, &page->exchange->actor,
                                      ACCOUNT_USER, name, account, &page->err);
    if (status != STATUS_OK)
        return status;
    show_settings(page, *page_argument(page, "role") && json_member(page->values, "mistake")
                            ? typed_settings(page)
                            : account);
    page_show(page, "user", name);
    return STATUS_OK;
}

static enum status apply_action(struct web_page *page, const char *name)
{
    struct home *home = page->exchange->site->home;
    const struct actor *actor = &page->exchange->actor;
    const char *action = page_argument(page, "action");
    if (text_equal(action, "change"))
        return account_change(home, actor, ACCOUNT_USER, name, typed_settings(page),
                              new_object(page), &page->err);
    if (text_equal(action, "password"))
        return set_password(page, name);
    if (text_equal(action, "remove") && *page_argument(page, "confirmed"))
        return account_remove(home, actor, ACCOUNT_USER, name, &page->err);
    return error_set(&page->err, STATUS_USAGE, "nothing was done; to remove a user, tick the box");
}

static enum status change_user(struct web_page *page)
{
    enum status status = apply_action(page, page_argument(page, "name"));
    if (status == STATUS_OK) {
        page_redirect(page, "users?saved=1");
        return STATUS_OK;
    }
    status = editing_refuse(page, status);
    return status == STATUS_OK ? show_user(page) : status;
}

static enum status show_users(struct web_page *page)
{
    json_set_bool(page->values, "was_saved", *page_argument(page, "saved"));
    return show_list(page);
}

static enum status show_password_form(struct web_page *page)
{
    page_show(page, "password", "Change your password");
    return STATUS_OK;
}

/* The present password is tried as a sign-in, so that guesses here are throttled alike. */
static enum status change_password(struct web_page *page)
{
    struct exchange *exchange = page->exchange;
    struct sign_in attempt = {exchange->actor.name, span_of(page_argument(page, "present")),
                              exchange->client, NULL, 0};
    enum status status = check_password(page);
    if (status == STATUS_OK &&
        !text_equal(page_argument(page, "password"), page_argument(page, "again")))
        status = error_set(&page->err, STATUS_USAGE, "the two new passwords differ");
    if (status == STATUS_OK)
        status = session_begin(exchange->site->home, exchange->site->throttle, &attempt,
                               &exchange->arena, &page->err);
    if (status == STATUS_FORBIDDEN && !attempt.wait)
        error_set(&page->err, status, "the present password is wrong");
    if (status == STATUS_OK)
        status = set_password(page, exchange->actor.name);
    if (status == STATUS_OK) {
        json_remove(page->values, "user"); /* all sessions have ended, this one too */
        json_set_bool(page->values, "was_saved", true);
    } else {
        status = editing_refuse(page, status);
        exchange->status = attempt.wait ? 429 : exchange->status;
    }
    return status == STATUS_OK ? show_password_form(page) : status;
}

void answer_users_page(struct exchange *exchange)
{
    page_answer(exchange, show_users);
}

void answer_new_user(struct exchange *exchange)
{
    page_answer(exchange, add_user);
}

void answer_user_page(struct exchange *exchange)
{
    page_answer(exchange, show_user);
}

void answer_user_change(struct exchange *exchange)
{
    page_answer(exchange, change_user);
}

void answer_password_page(struct exchange *exchange)
{
    page_answer(exchange, show_password_form);
}

void answer_password_change(struct exchange *exchange)
{
    page_answer(exchange, change_password);
}
