#include "catalog/accounts/ledger.h"
#include "tests/unit/support/unit.h"

static struct arena arena;
static struct error err;
static struct home *home;
static struct throttle *throttle;
static struct actor console;

static void set_up(void)
{
    console = actor_at_the_console(&arena);
    assert_ok(home_open(unit_folder(), STORE_WRITE, &home, &err), &err);
    throttle = throttle_new();
    cJSON *settings = json_keep(json_parse_object(span_of("{\"role\": \"editor\"}")), &arena);
    cJSON *result = json_keep(cJSON_CreateObject(), &arena);
    assert_ok(account_add(home, &console, ACCOUNT_USER, "ed", settings, result, &err), &err);
    assert_ok(password_set(home, &console, "ed", span_of("correct horse"), &err), &err);
}

static void tear_down(void)
{
    throttle_free(throttle);
    home_close(home);
    arena_free(&arena);
}

static const char *sign_in(const char *user, const char *password)
{
    struct sign_in attempt = {.user = user, .password = span_of(password), .client = "here"};
    session_begin(home, throttle, &attempt, &arena, &err);
    return attempt.secret;
}

static enum role role_of(const char *secret)
{
    struct actor actor;
    ck_assert_ptr_nonnull(secret);
    session_resolve(home, span_of(secret), &arena, &actor, &err);
    return actor_role(&actor, NULL);
}

static void let_sessions_expire(void)
{
    struct ledger ledger = {.txn = txn_write(home->store)};
    for (cJSON *row = ledger_all(&ledger, SESSIONS)->child; row; row = row->next) {
        json_set_integer(row, "expires", json_integer(row, "expires") - SESSION_SECONDS);
        ledger_put(&ledger, SESSIONS, row->string, row);
    }
    assert_ok(ledger_close(&ledger, &err), &err);
}

START_TEST(session_lasts_until_something_ends_it)
{
    set_up();
    const char *secret = sign_in("ed", "correct horse");
    struct actor actor;
    ck_assert_int_eq(role_of(secret), ROLE_EDITOR);
    ck_assert_int_eq(api_token_resolve(home, span_of(secret), &arena, &actor, &err),
                     STATUS_FORBIDDEN);
    if (_i == 0)
        assert_ok(session_end(home, span_of(secret), &err), &err);
    else if (_i == 1)
        assert_ok(password_set(home, &console, "ed", span_of("another horse"), &err), &err);
    else if (_i == 2)
        assert_ok(account_remove(home, &console, ACCOUNT_USER, "ed", &err), &err);
    else
        let_sessions_expire();
    ck_assert_int_eq(role_of(secret), ROLE_NONE);
    tear_down();
}
END_TEST

START_TEST(wrong_sign_ins_look_alike_and_are_throttled)
{
    set_up();
    ck_assert_ptr_null(sign_in("nobody", "correct horse"));
    struct error unknown = err;
    for (int i = 0; i < FREE_TRIES_BY_USER; i++) {
        ck_assert_ptr_null(sign_in("ed", "wrong horse"));
        ck_assert_str_eq(err.message, unknown.message);
    }
    ck_assert_ptr_null(sign_in("ed", "correct horse"));
    ck_assert_ptr_nonnull(strstr(err.message, "too many"));
    tear_down();
}
END_TEST

START_TEST(waits_double_for_a_user_and_for_a_client)
{
    set_up();
    for (int i = 0; i < FREE_TRIES_BY_USER; i++)
        ck_assert_int_eq(throttle_try(throttle, "ed", arena_printf(&arena, "c%d", i), 0), 0);
    ck_assert_int_eq(throttle_try(throttle, "ed", "new", 0), 5);
    ck_assert_int_eq(throttle_try(throttle, "ed", "new", 5), 0);
    ck_assert_int_eq(throttle_try(throttle, "ed", "new", 5), 10);
    for (int i = 0; i < FREE_TRIES_BY_CLIENT; i++)
        ck_assert_int_eq(throttle_try(throttle, arena_printf(&arena, "u%d", i), "one", 9000), 0);
    ck_assert_int_eq(throttle_try(throttle, "other", "one", 9000), 5);
    tear_down();
}
END_TEST

void unit_add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, session_lasts_until_something_ends_it, 0, 4);
    tcase_add_test(tests, wrong_sign_ins_look_alike_and_are_throttled);
    tcase_add_test(tests, waits_double_for_a_user_and_for_a_client);
}
