/* Every key of garner.json, with its type, range and default. */
#include "base/text/names.h"
#include "config/setting.h"

enum { DAY = 86400, TEN_YEARS = 3650 * DAY, MOST_VERSIONS = 1000000 };

static const char *unless(bool is_fine, const char *rule)
{
    return is_fine ? NULL : rule;
}

static const char *check_url(const char *text)
{
    return unless(is_web_url(span_of(text)) && !strpbrk(text, " \t"),
                  "a URL that starts with http:// or https:// and has no spaces");
}

static const char *check_base_url(const char *text)
{
    return unless(is_web_url(span_of(text)) && is_uri(span_of(text)) && !strpbrk(text, "?#@"),
                  "the public address of /oai, such as https://gateway.example.org/oai");
}

static const char *check_identifier(const char *text)
{
    size_t parts = 0;
    bool is_fine = text[strlen(text) - 1] != '.';
    for (struct span rest = span_of(text), part; span_split(&rest, '.', &part); parts++)
        is_fine &= part.length && is_letter(part.data[0]) && is_made_of(part, "-");
    return unless(is_fine && parts > 1,
                  "a domain name whose parts start with a letter, such as gateway.example.org");
}

static const char *check_email(const char *text)
{
    const char *at = strrchr(text, '@');
    const char *dot = strrchr(text, '.');
    return unless(at && at > text && dot && dot > at + 1 && dot[1] && !strpbrk(text, " \t"),
                  "an address such as admin@example.org");
}

static const char *check_address(const char *text)
{
    struct span host;
    uint16_t port;
    return unless(address_parse(text, &host, &port), "HOST:PORT, such as 127.0.0.1:8080");
}

static const char *check_prefix(const char *text)
{
    return unless(strlen(text) <= LONGEST_NAME && !strpbrk(text, " \t"),
                  "a metadata prefix, such as oai_dc");
}

static const char *check_header(const char *text)
{
    struct span name = {text, strcspn(text, ":")};
    return unless(name.length && text[name.length] && is_made_of(name, "-_."),
                  "written as 'Name: value'");
}

static const char *check_identifiers(const char *text)
{
    return unless(text_equal(text, "own") || text_equal(text, "original"),
                  "\"own\" or \"original\"");
}

static const char *check_log_format(const char *text)
{
    return unless(text_equal(text, "text") || text_equal(text, "json"), "\"text\" or \"json\"");
}

static const char *check_sru_version(const char *text)
{
    return unless(text_equal(text, "1.1") || text_equal(text, "1.2") || text_equal(text, "2.0"),
                  "\"1.1\", \"1.2\" or \"2.0\"");
}

#define REMOTE(member, type)                                                                       \
    .key = #member, .kind = (type), .offset = offsetof(struct remote_config, member)
#define SOURCE(member, type)                                                                       \
    .key = #member, .kind = (type), .offset = offsetof(struct source_config, member)
#define REPOSITORY(member, type)                                                                   \
    .key = #member, .kind = (type), .offset = offsetof(struct repository_config, member)
#define TOP(member, type) .key = #member, .kind = (type), .offset = offsetof(struct config, member)

const struct setting source_settings[] = {
    {SOURCE(url, SETTING_TEXT), .objection = check_url, .option = "url", .placeholder = "URL",
     .summary = "the partner's base URL"},
    {SOURCE(prefix, SETTING_TEXT), .usual = "oai_dc", .objection = check_prefix, .option = "prefix",
     .placeholder = "P", .summary = "the format to ask for"},
    {SOURCE(sets, SETTING_TEXTS), .option = "set", .placeholder = "SPEC",
     .summary = "take only this set; repeatable"},
    {SOURCE(every, SETTING_SECONDS), .most = TEN_YEARS, .option = "every", .placeholder = "TIME",
     .summary = "let the server harvest this often, such as 6h"},
    {SOURCE(full_every, SETTING_SECONDS), .most = TEN_YEARS, .option = "full-every",
     .placeholder = "TIME", .summary = "let the server sweep this often, such as 7d"},
    {SOURCE(overlap, SETTING_SECONDS), .usual = "1d", .most = TEN_YEARS, .option = "overlap",
     .placeholder = "TIME", .summary = "how far before the checkpoint to start"},
    {SOURCE(retries, SETTING_INTEGER), .usual = "5", .most = 100, .option = "retries",
     .placeholder = "N", .summary = "how often to ask again for a page"},
    {SOURCE(retry_delay, SETTING_SECONDS), .usual = "2", .most = 3600, .option = "retry-delay",
     .placeholder = "SECONDS", .summary = "the first wait, which then doubles"},
    {SOURCE(timeout, SETTING_SECONDS), .usual = "120", .least = 0.01, .most = 3600,
     .option = "timeout", .placeholder = "SECONDS", .summary = "how long to wait without a byte"},
    {SOURCE(delay, SETTING_SECONDS), .most = 3600, .option = "delay", .placeholder = "SECONDS",
     .summary = "a pause between requests"},
    {SOURCE(headers, SETTING_TEXTS), .objection = check_header, .option = "header",
     .placeholder = "'Name: value'", .summary = "send this header; repeatable"},
    {SOURCE(ca_file, SETTING_TEXT), .option = "ca-file", .placeholder = "FILE",
     .summary = "trust the certificates in this file"},
    {SOURCE(user_agent, SETTING_TEXT), .option = "user-agent", .placeholder = "TEXT",
     .summary = "the User-Agent header"},
    {SOURCE(identifiers, SETTING_TEXT), .usual = "own", .objection = check_identifiers,
     .option = "identifiers", .placeholder = "own|original",
     .summary = "the ids to serve new records under"},
    {SOURCE(transform, SETTING_TEXT), .option = "transform", .placeholder = "FILE",
     .summary = "an XSLT that tidies each record, or leaves it out"},
    {SOURCE(strict, SETTING_FLAG), .option = "strict", .placeholder = "true|false",
     .summary = "reject records that break their definition"},
    {SOURCE(published, SETTING_FLAG), .usual = "true", .option = "published",
     .placeholder = "true|false", .summary = "false holds its records back from the public"},
    {SOURCE(keep_versions, SETTING_INTEGER), .most = MOST_VERSIONS, .option = "keep-versions",
     .placeholder = "N", .summary = "how many old versions of a record compact keeps"},
    {0},
};

static const struct setting repository_settings[] = {
    {REPOSITORY(name, SETTING_TEXT), .usual = "garner"},
    {REPOSITORY(identifier, SETTING_TEXT), .objection = check_identifier},
    {REPOSITORY(base_url, SETTING_TEXT), .objection = check_base_url},
    {REPOSITORY(admin_email, SETTING_TEXT), .objection = check_email},
    {REPOSITORY(page_size, SETTING_INTEGER), .usual = "100", .least = 1, .most = 10000},
    {0},
};

static const struct setting set_settings[] = {
    {.key = "name", .offset = offsetof(struct set_config, name)},
    {.key = "query", .offset = offsetof(struct set_config, query), .is_required = true},
    {0},
};

static const struct setting remote_settings[] = {
    {REMOTE(url, SETTING_TEXT), .objection = check_url, .is_required = true},
    {REMOTE(version, SETTING_TEXT), .usual = "1.2", .objection = check_sru_version},
    {REMOTE(schema, SETTING_TEXT)},
    {REMOTE(timeout, SETTING_SECONDS), .usual = "5", .least = 0.01, .most = 3600},
    {REMOTE(headers, SETTING_TEXTS), .objection = check_header},
    {REMOTE(ca_file, SETTING_TEXT)},
    {0},
};

const struct setting config_settings[] = {
    {TOP(repository, SETTING_OBJECT), .members = repository_settings},
    {TOP(listen, SETTING_TEXT), .usual = "127.0.0.1:8080", .objection = check_address},
    {TOP(concurrency, SETTING_INTEGER), .usual = "8", .least = 1, .most = 64},
    {TOP(user_agent, SETTING_TEXT)},
    {TOP(log_format, SETTING_TEXT), .usual = "text", .objection = check_log_format},
    {TOP(access_log, SETTING_FLAG)},
    {TOP(request_timeout, SETTING_SECONDS), .usual = "60", .least = 0.1, .most = 3600},
    {TOP(on_failure, SETTING_TEXTS)},
    {TOP(query_timeout, SETTING_SECONDS), .usual = "10", .least = 0.001, .most = 3600},
    {TOP(remotes, SETTING_MAP), .members = remote_settings,
     .member_size = sizeof(struct remote_config)},
    {TOP(keep_versions, SETTING_INTEGER), .usual = "5", .most = MOST_VERSIONS},
    {TOP(sets, SETTING_MAP), .members = set_settings, .member_size = sizeof(struct set_config)},
    {TOP(sources, SETTING_MAP), .members = source_settings,
     .member_size = sizeof(struct source_config)},
    {0},
};
