/* The command line, read by the tables of the commands. */
#include "base/memory.h"
#include "base/text/date.h"
#include "base/text/names.h"
#include "cli/command.h"
#include "config/setting.h"

static const struct option_row common_options[] = {{"home", "DIR", ""},
                                                   {"json", NULL, ""},
                                                   {"help", NULL, ""},
                                                   {"version", NULL, ""},
                                                   {"man", NULL, ""},
                                                   {"completion", NULL, ""},
                                                   {0}};

struct parser {
    struct invocation *call;
    char **next, **end;
    struct nearest_name nearest;
};

static const struct option_row *find_row(struct parser *parser, const struct option_row *row)
{
    for (; row && row->name; row++) {
        if (span_is(parser->nearest.wanted, row->name))
            return row;
        nearest_consider(&parser->nearest, row->name);
    }
    return NULL;
}

static const struct setting *find_setting(struct parser *parser)
{
    for (const struct setting *setting = source_settings; setting->key; setting++) {
        if (span_is(parser->nearest.wanted, setting->option))
            return setting;
        nearest_consider(&parser->nearest, setting->option);
    }
    return NULL;
}

static enum status refuse_unknown(struct parser *parser, const char *what, const char *word,
                                  struct error *err)
{
    const struct command *command = parser->call->command;
    struct buffer hint = {0};
    nearest_suggest(&parser->nearest, &hint);
    if (!hint.length)
        buffer_printf(&hint, "; see `garner %s%s--help`", command ? command->name : "",
                      command ? " " : "");
    error_set(err, STATUS_USAGE, "unknown %s '%s'%s", what, word, buffer_text(&hint));
    buffer_free(&hint);
    return STATUS_USAGE;
}

/* A server started from elsewhere must find the same file. */
static const char *settled_value(struct invocation *call, const struct setting *setting,
                                 const char *value)
{
    char *path = span_is(span_of(setting->placeholder), "FILE") ? realpath(value, NULL) : NULL;
    value = path ? arena_strdup(&call->arena, path) : value;
    free(path);
    return value;
}

static enum status parse_option(struct parser *parser, const char *word, struct error *err)
{
    struct invocation *call = parser->call;
    const struct command *command = call->command;
    struct span name = {word + 2, word[1] == '-' ? strcspn(word + 2, "=") : 0};
    const char *value = name.length && name.data[name.length] ? name.data + name.length + 1 : NULL;
    parser->nearest =
        (struct nearest_name){.wanted = text_equal(word, "-h") ? span_of("help") : name};
    const struct option_row *row = find_row(parser, command ? command->options : NULL);
    row = row ? row : find_row(parser, common_options);
    const struct setting *setting =
        !row && command && command->takes_source_settings ? find_setting(parser) : NULL;
    if (!row && !setting)
        return refuse_unknown(parser, "option",
                              arena_text(&call->arena, (struct span){word, strcspn(word, "=")}),
                              err);
    const char *placeholder = row ? row->placeholder : setting->placeholder;
    if (placeholder && !value && parser->next < parser->end)
        value = *parser->next++;
    if (!placeholder != !value)
        return error_set(err, STATUS_USAGE, "--%.*s takes %s", SPAN_ARGS(name),
                         placeholder ? placeholder : "no value");
    if (row)
        arguments_add(&call->options, span_of(row->name), span_of(value), &call->arena);
    else
        setting_from_text(setting, settled_value(call, setting, value), call->source_settings);
    return STATUS_OK;
}

static enum status parse_word(struct parser *parser, const char *word, struct error *err)
{
    struct invocation *call = parser->call;
    if (call->command) {
        call->words.items =
            arena_extend(&call->arena, call->words.items, call->words.count, sizeof word);
        call->words.items[call->words.count++] = word;
        return STATUS_OK;
    }
    call->wants_help |= text_equal(word, "help");
    parser->nearest = (struct nearest_name){.wanted = span_of(word)};
    for (const struct command *const *command = commands; *command; command++) {
        call->command = text_equal((*command)->name, word) ? *command : call->command;
        nearest_consider(&parser->nearest, (*command)->name);
    }
    return call->command || text_equal(word, "help") ? STATUS_OK
                                                     : refuse_unknown(parser, "command", word, err);
}

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

static const char *find_home(struct invocation *call)
{
    if (option_text(call, "home"))
        return option_text(call, "home");
    if (variable("GARNER_HOME"))
        return variable("GARNER_HOME");
    if (variable("XDG_DATA_HOME"))
        return arena_printf(&call->arena, "%s/garner", variable("XDG_DATA_HOME"));
    return variable("HOME") ? arena_printf(&call->arena, "%s/.local/share/garner", variable("HOME"))
                            : "";
}

static enum status check_word_count(const struct invocation *call, size_t fewest, size_t most,
                                    struct error *err)
{
    const char *name = call->command->name;
    if (call->words.count > most)
        return error_set(err, STATUS_USAGE, "'%s' is one argument too many; see `garner %s --help`",
                         call->words.items[most], name);
    return call->words.count < fewest
               ? error_set(err, STATUS_USAGE, "an argument is missing; see `garner %s --help`",
                           name)
               : STATUS_OK;
}

enum status invocation_parse(struct invocation *call, int count, char **words, struct error *err)
{
    struct parser parser = {.call = call, .next = words + 1, .end = words + count};
    call->source_settings = json_keep(must_have(cJSON_CreateObject()), &call->arena);
    enum status status = STATUS_OK;
    for (bool takes_options = true; status == STATUS_OK && parser.next < parser.end;) {
        const char *word = *parser.next++;
        if (takes_options && text_equal(word, "--"))
            takes_options = false;
        else if (takes_options && word[0] == '-' && word[1])
            status = parse_option(&parser, word, err);
        else
            status = parse_word(&parser, word, err);
    }
    call->wants_help |=
        option_text(call, "help") || option_text(call, "man") || option_text(call, "completion");
    call->wants_json = option_text(call, "json") != NULL;
    call->home_path = find_home(call);
    if (status != STATUS_OK || call->wants_help || !call->command)
        return status;
    if (!*call->home_path)
        return error_set(err, STATUS_USAGE, "there is no home folder; name one with --home DIR");
    return check_word_count(call, call->command->fewest_words, call->command->most_words, err);
}

enum status run_action(struct invocation *call, const struct action *actions, struct error *err)
{
    struct parser parser = {.call = call, .nearest.wanted = span_of(call->words.items[0])};
    for (const struct action *action = actions; action->name; action++) {
        nearest_consider(&parser.nearest, action->name);
        if (!text_equal(action->name, call->words.items[0]))
            continue;
        call->words = (struct texts){call->words.items + 1, call->words.count - 1};
        enum status status = check_word_count(call, action->fewest_words, action->most_words, err);
        return status == STATUS_OK ? action->run(call, err) : status;
    }
    return refuse_unknown(&parser, "action", call->words.items[0], err);
}

const char *option_text(const struct invocation *call, const char *name)
{
    for (size_t i = call->options.count; i--;) {
        if (span_is(call->options.items[i].name, name))
            return call->options.items[i].value.data;
    }
    return NULL;
}

struct texts option_texts(struct invocation *call, const char *name)
{
    struct texts texts = {arena_zeroed(&call->arena, call->options.count, sizeof(void *)), 0};
    for (size_t i = 0; i < call->options.count; i++) {
        if (span_is(call->options.items[i].name, name))
            texts.items[texts.count++] = call->options.items[i].value.data;
    }
    return texts;
}

enum status option_number(const struct invocation *call, const char *name, int64_t least,
                          int64_t *number, struct error *err)
{
    const char *text = option_text(call, name);
    unsigned long long size;
    if (!text)
        return STATUS_OK;
    bool is_read = span_to_number(span_of(text + (*text == '-')), UINT32_MAX, &size);
    if (is_read)
        *number = *text == '-' ? -(int64_t)size : (int64_t)size;
    if (!is_read || *number < least)
        return error_set(err, STATUS_USAGE, "--%s must be a whole number from %lld, not '%s'", name,
                         (long long)least, text);
    return STATUS_OK;
}

enum status option_date(const struct invocation *call, const char *name, int64_t *moment,
                        bool *is_day, struct error *err)
{
    const char *text = option_text(call, name);
    if (text && !date_parse(span_of(text), moment, is_day))
        return error_set(err, STATUS_USAGE,
                         "--%s must be a date such as 2026-12-21 or 2026-12-21T10:00:00Z, not '%s'",
                         name, text);
    return STATUS_OK;
}
