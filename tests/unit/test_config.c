#include "base/file.h"
#include "base/memory.h"
#include "config/setting.h"
#include "tests/unit/support/unit.h"

static struct error err;

/* Single quotes stand for double ones. */
static cJSON *json_of(const char *text)
{
    char *copy = must_strdup(text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    cJSON *json;
    assert_ok(json_parse(span_of(copy), &json, &err), &err);
    free(copy);
    return json;
}

static struct config *config_of(const char *text)
{
    struct config *config;
    assert_ok(config_new(json_of(text), &config, &err), &err);
    return config;
}

START_TEST(home_without_a_file_has_the_defaults)
{
    struct config *config;
    assert_ok(config_load(unit_folder(), &config, &err), &err);
    ck_assert_str_eq(config->listen, "127.0.0.1:8080");
    ck_assert_str_eq(config_identifier(config), "garner.localhost");
    ck_assert_int_eq(config->repository.page_size, 100);
    ck_assert_int_eq(config->concurrency, 8);
    ck_assert_ptr_null(config_source_at(config, 0));
    config_release(config);
}

START_TEST(source_has_its_own_values_and_else_the_defaults)
{
    struct config *config = config_of(
        "{'sources': {'a': {'every': '6h', 'sets': 'x', 'retries': 0, 'timeout': null}}}");
    const struct source_config *source = config_source(config, "a");
    ck_assert_double_eq(source->every, 21600);
    ck_assert_double_eq(source->overlap, 86400);
    ck_assert_double_eq(source->timeout, 120);
    ck_assert_int_eq(source->retries, 0);
    ck_assert_str_eq(source->prefix, "oai_dc");
    ck_assert_uint_eq(source->sets.count, 1);
    ck_assert_str_eq(source->sets.items[0], "x");
    ck_assert_ptr_null(source->url);
    ck_assert_ptr_null(config_source(config, "b"));
    config_release(config);
}

static const char *const mistakes[][2] = {
    {"[]", "the file must be an object"},
    {"{'lisen': 'localhost:1'}", "listen"},
    {"{'listen': 'localhost:65536'}", "listen must be HOST:PORT"},
    {"{'concurrency': 0}", "concurrency must be a whole number from 1 to 64"},
    {"{'concurrency': 65}", "concurrency must be"},
    {"{'concurrency': 1.5}", "concurrency must be"},
    {"{'concurrency': '2'}", "concurrency must be"},
    {"{'log_format': 'xml'}", "log_format must be"},
    {"{'on_failure': ['notify', 1]}", "on_failure must be"},
    {"{'repository': {'name': ''}}", "repository.name must be"},
    {"{'repository': {'identifier': 'gateway'}}", "repository.identifier must be"},
    {"{'repository': {'identifier': 'example.org.'}}", "repository.identifier must be"},
    {"{'repository': {'admin_email': 'a@b'}}", "repository.admin_email must be"},
    {"{'repository': {'base_url': 'http://example.org/oai?x'}}", "repository.base_url must be"},
    {"{'sources': []}", "sources must be an object"},
    {"{'sources': {'../a': {}}}", "the name '../a'"},
    {"{'sources': {'a': {'colour': 1}}}", "unknown key \"colour\" in sources.a"},
    {"{'sources': {'a': {'url': 'ftp://example.org'}}}", "sources.a.url must be"},
    {"{'sources': {'a': {'timeout': 0}}}", "sources.a.timeout must be"},
    {"{'sources': {'a': {'every': 'often'}}}", "sources.a.every must be"},
    {"{'sources': {'a': {'headers': 'no colon'}}}", "sources.a.headers must be"},
    {"{'sources': {'a': {'headers': 'A: b\\r\\nC: d'}}}", "sources.a.headers must be one line"},
};

START_TEST(mistake_is_refused_by_its_key)
{
    struct config *config;
    ck_assert_int_eq(config_new(json_of(mistakes[_i][0]), &config, &err), STATUS_USAGE);
    ck_assert_ptr_null(config);
    ck_assert_msg(strstr(err.message, mistakes[_i][1]), "%s", err.message);
}

START_TEST(durations_are_read)
{
    static const char *const texts[] = {"90", "1.5s", "30m", "6H", "7d", "2w"};
    static const double values[] = {90, 1.5, 1800, 21600, 604800, 1209600};
    static const char *const unread[] = {"", "h", "-1", "1e3", "0x10", "6 h", "6hh", "1.2.3", "."};
    double seconds;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        ck_assert_msg(duration_parse(texts[i], &seconds) && seconds == values[i], "%s", texts[i]);
    for (size_t i = 0; i < COUNT_OF(unread); i++)
        ck_assert_msg(!duration_parse(unread[i], &seconds), "%s", unread[i]);
}

START_TEST(addresses_are_split)
{
    static const char *const unread[] = {"", "8080", ":8080", "host:", "host:-1", "a b:1"};
    struct span host;
    uint16_t port;
    ck_assert(address_parse("localhost:0", &host, &port) && span_is(host, "localhost") && !port);
    ck_assert(address_parse("[::1]:65535", &host, &port) && span_is(host, "::1") && port == 65535);
    for (size_t i = 0; i < COUNT_OF(unread); i++)
        ck_assert_msg(!address_parse(unread[i], &host, &port), "%s", unread[i]);
}

START_TEST(changes_for_one_run_leave_the_saved_source_alone)
{
    struct config *config = config_of("{'sources': {'a': {'retries': 1, 'delay': 3, 'every': 9}}}");
    struct arena arena = {0};
    struct source_config source;
    const cJSON *changes = json_keep(json_of("{'retries': null, 'delay': 4}"), &arena);
    assert_ok(config_source_with(config, "a", changes, &arena, &source, &err), &err);
    ck_assert(source.retries == 5 && source.delay == 4 && source.every == 9);
    assert_ok(config_source_with(config, "a", NULL, &arena, &source, &err), &err);
    ck_assert(source.retries == 1 && source.delay == 3);
    ck_assert_int_eq(config_source_with(config, "a b", NULL, &arena, &source, &err), STATUS_USAGE);
    arena_free(&arena);
    config_release(config);
}

static enum status change_source(void *text, cJSON *json, struct error *unused)
{
    (void)unused;
    cJSON *changes = json_of(text);
    config_change_source(json, "a", changes);
    cJSON_Delete(changes);
    return STATUS_OK;
}

START_TEST(only_valid_edits_are_saved)
{
    struct config *config;
    assert_ok(config_edit(unit_folder(), change_source, "{'user_agent': 'a:\\tb'}", &err), &err);
    assert_ok(config_edit(unit_folder(), change_source, "{'retries': 100}", &err), &err);
    ck_assert_int_eq(config_edit(unit_folder(), change_source, "{'retries': 101}", &err),
                     STATUS_USAGE);
    assert_ok(config_load(unit_folder(), &config, &err), &err);
    ck_assert_int_eq(config_source(config, "a")->retries, 100);
    ck_assert_str_eq(config_source(config, "a")->user_agent, "a:\tb");
    config_release(config);
}

START_TEST(broken_file_is_named_and_never_overwritten)
{
    char *path = path_join(unit_folder(), CONFIG_FILE);
    struct buffer kept = {0};
    assert_ok(file_replace(path, span_of("{\"listen\": "), &err), &err);
    ck_assert_int_eq(config_edit(unit_folder(), change_source, "{}", &err), STATUS_USAGE);
    ck_assert_ptr_nonnull(strstr(err.message, path));
    assert_ok(file_read(path, 100, &kept, &err), &err);
    ck_assert_str_eq(buffer_text(&kept), "{\"listen\": ");
    buffer_free(&kept);
    free(path);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, home_without_a_file_has_the_defaults);
    tcase_add_test(tests, source_has_its_own_values_and_else_the_defaults);
    tcase_add_loop_test(tests, mistake_is_refused_by_its_key, 0, COUNT_OF(mistakes));
    tcase_add_test(tests, durations_are_read);
    tcase_add_test(tests, addresses_are_split);
    tcase_add_test(tests, changes_for_one_run_leave_the_saved_source_alone);
    tcase_add_test(tests, only_valid_edits_are_saved);
    tcase_add_test(tests, broken_file_is_named_and_never_overwritten);
}
