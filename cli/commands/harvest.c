#include "base/text/date.h"
#include "catalog/sources/source_list.h"
#include "catalog/sources/sources.h"
#include "cli/commands.h"
#include "harvester/crew.h"
#include "net/url.h"

static enum status read_dates(const struct invocation *call, struct harvest_options *options,
                              struct error *err)
{
    bool from_is_day = true;
    bool until_is_day = true;
    enum status status = option_date(call, "from", &options->from, &from_is_day, err);
    if (status == STATUS_OK)
        status = option_date(call, "until", &options->until, &until_is_day, err);
    if (option_text(call, "from") && !options->from)
        options->from = 1; /* 0 would mean that there is none */
    if (option_text(call, "until") && until_is_day)
        options->until += SECONDS_PER_DAY - 1;
    options->dates_are_days = (options->from || options->until) && from_is_day && until_is_day;
    if (status == STATUS_OK && options->from && options->until && options->from > options->until)
        return error_set(err, STATUS_USAGE, "--from must not be later than --until");
    return status;
}

static enum status read_options(const struct invocation *call, struct harvest_options *options,
                                struct error *err)
{
    int64_t limit = 0;
    bool is_all = option_text(call, "all") != NULL;
    enum status status = option_number(call, "limit", 1, &limit, err);
    *options = (struct harvest_options){
        .changes = call->source_settings,
        .is_full = option_text(call, "full") != NULL,
        .allows_mass_deletion = option_text(call, "allow-mass-delete") != NULL,
        .honours_long_wait = is_all,
        .limit = (size_t)limit,
        .record_id = option_text(call, "record"),
    };
    if (status != STATUS_OK)
        return status;
    if (is_all == (call->words.count > 0))
        return error_set(err, STATUS_USAGE,
                         "name a URL, or saved sources, or --all; see `garner harvest --help`");
    for (size_t i = 1; i < call->words.count; i++) {
        if (strstr(call->words.items[i], "://"))
            return error_set(err, STATUS_USAGE,
                             "a URL stands alone: `garner harvest URL --name NAME`; add many with "
                             "`garner source add --list FILE`");
    }
    if (options->allows_mass_deletion && !options->is_full)
        return error_set(err, STATUS_USAGE, "--allow-mass-delete goes with --full");
    if (options->record_id && call->words.count != 1)
        return error_set(err, STATUS_USAGE, "--record goes with one source");
    return read_dates(call, options, err);
}

/* Checks all that could be wrong before anything is written. */
static enum status save_new_source(struct invocation *call, struct harvest_options *options,
                                   struct error *err)
{
    const char *url = call->words.items[0];
    struct config *config = NULL;
    struct config *changed = NULL;
    if (call->words.count > 1)
        return error_set(
            err, STATUS_USAGE,
            "harvest one URL at a time, or add many with `garner source add --list FILE`");
    enum status status = config_load(call->home_path, &config, err);
    if (status != STATUS_OK)
        return status;
    const char *name = option_text(call, "name") ? option_text(call, "name")
                                                 : source_name_for(config->json, url, &call->arena);
    json_set_text(call->source_settings, "url", url_base(url, &call->arena));
    cJSON *json = cJSON_Duplicate(config->json, true);
    config_change_source(json, name, call->source_settings);
    options->changes = NULL;
    status = config_new(json, &changed, err);
    if (status == STATUS_OK)
        status = harvest_check(changed, name, options, err);
    if (status == STATUS_OK)
        status = invocation_open_home(call, STORE_WRITE, err);
    if (status == STATUS_OK)
        status = source_save(call->home, name, call->source_settings, SOURCE_EITHER, err);
    call->words.items[0] = name;
    config_release(changed);
    config_release(config);
    return status;
}

static enum status choose_saved_sources(struct invocation *call,
                                        const struct harvest_options *options, struct error *err)
{
    struct config *config;
    struct texts *names = &call->words;
    if (option_text(call, "name"))
        return error_set(err, STATUS_USAGE,
                         "--name goes with a URL that starts with http:// or https://");
    enum status status = config_load(call->home_path, &config, err);
    if (status != STATUS_OK)
        return status;
    for (size_t i = 0; option_text(call, "all") && i < config->sources.count; i++) {
        if (!config_source_at(config, i)->url)
            continue;
        names->items = arena_extend(&call->arena, names->items, names->count, sizeof(void *));
        names->items[names->count++] =
            arena_strdup(&call->arena, config_source_at(config, i)->name);
    }
    if (!names->count)
        print_notice(
            "there is no source to harvest; add one with `garner harvest URL --name NAME`");
    for (size_t i = 0; status == STATUS_OK && i < names->count; i++)
        status = harvest_check(config, names->items[i], options, err);
    config_release(config);
    return status == STATUS_OK ? invocation_open_home(call, STORE_WRITE, err) : status;
}

/* Starts those for which there is room, and takes them off the list. */
static void start_more(struct invocation *call, struct crew *crew,
                       const struct harvest_options *options)
{
    const struct config *config = call->home->config;
    struct texts *waiting = &call->words;
    size_t kept = 0;
    for (size_t i = 0; i < waiting->count; i++) {
        const struct source_config *source = config_source(config, waiting->items[i]);
        if (source && source->url && !crew_start(crew, config, source, options))
            waiting->items[kept++] = waiting->items[i];
    }
    waiting->count = kept;
}

static enum status harvest_all(struct invocation *call, const struct harvest_options *options,
                               struct error *err)
{
    struct crew *crew = crew_new(call->home, call->stop, &call->progress);
    enum status status = STATUS_OK;
    progress_begin(call);
    do {
        struct summary summary;
        if (!stop_requested(call->stop))
            start_more(call, crew, options);
        if (crew_size(crew) && crew_collect(crew, &summary)) {
            print_summary(call, &summary);
            status = summary.status == STATUS_OK ? status : summary.status;
        }
    } while (crew_size(crew) || (call->words.count && !stop_requested(call->stop)));
    crew_free(crew);
    for (size_t i = 0; i < call->words.count; i++) {
        struct summary unstarted = summary_begin(call->words.items[i], "increment");
        status = unstarted.status =
            error_set(&unstarted.err, STATUS_INTERRUPTED, "stopped on request");
        print_summary(call, &unstarted);
    }
    return status == STATUS_OK ? status : error_set(err, status, "a harvest did not complete");
}

static enum status run(struct invocation *call, struct error *err)
{
    struct harvest_options options;
    enum status status = read_options(call, &options, err);
    if (status == STATUS_OK && call->words.count && strstr(call->words.items[0], "://"))
        status = save_new_source(call, &options, err);
    else if (status == STATUS_OK)
        status = choose_saved_sources(call, &options, err);
    return status == STATUS_OK ? harvest_all(call, &options, err) : status;
}

const struct command harvest_command = {
    .name = "harvest",
    .usage = "URL [--name NAME] [OPTIONS]   (saves the source with these settings)\nNAME... | "
             "--all [OPTIONS]     (settings hold for this run only)",
    .summary = "take a partner's records, and later what has changed",
    .example = "harvest https://library.example.org/oai --name library --set theses",
    .most_words = SIZE_MAX,
    .options =
        (const struct option_row[]){
            {"name", "NAME", "the name for a new source (default: from its host)"},
            {"all", NULL, "every saved source, several at once"},
            {"full", NULL, "take the whole list, then delete what it no longer holds"},
            {"allow-mass-delete", NULL, "with --full: even if that is over a fifth of the source"},
            {"from", "DATE", "only changes from this date; leaves the checkpoint alone"},
            {"until", "DATE", "only changes until this date; leaves the checkpoint alone"},
            {"limit", "N", "a trial of N records; leaves the checkpoint alone"},
            {"record", "ID", "fetch this one record again"},
            {0}},
    .takes_source_settings = true,
    .run = run,
};
