#include "base/memory.h"
#include "catalog/upkeep/compact.h"
#include "catalog/upkeep/reindex.h"
#include "cli/commands.h"
#include "web/server.h"

#include <malloc.h>
#include <signal.h>
#include <stdio.h>

static const double reload_interval = 0.25;

static atomic_bool reload_is_requested;

static void on_hangup(int number)
{
    (void)number;
    reload_is_requested = true;
}

static void follow_log_format(const struct invocation *call)
{
    struct config *config = home_config(call->home);
    log_to_standard_error(LOG_INFO, call->wants_json || text_equal(config->log_format, "json"));
    config_release(config);
}

static void announce(const struct invocation *call, const char *address)
{
    log_event(LOG_INFO, "serve", NULL, "listening on http://%s/", address);
    if (!call->wants_json)
        return;
    cJSON *json = must_have(cJSON_CreateObject());
    json_set_text(json, "listen", address);
    print_json_and_delete(json);
    fflush(stdout);
}

static enum status compact_if_due(const struct site *site)
{
    if (!compact_is_due(site->home))
        return STATUS_OK;
    struct progress progress = {0};
    struct compaction job = {.progress = &progress, .stop = site->stop};
    struct error err;
    enum status status = compact(site->home, &job, &err);
    if (status == STATUS_OK)
        log_event(LOG_INFO, "compact", NULL, "%zu old versions freed", job.versions_freed);
    else if (status == STATUS_FAILED)
        log_event(LOG_ERROR, "compact", NULL, "%s", err.message);
    return status;
}

static void *keep_up(void *context)
{
    enum { PAUSE_AFTER_FAILURE = 60 };
    const struct site *site = context;
    for (double pause = 0; stop_sleep(site->stop, pause);) {
        struct progress progress = {0};
        struct error err;
        enum status status = reindex(
            site->home, &(struct reindexing){.progress = &progress, .stop = site->stop}, &err);
        if (status == STATUS_FAILED)
            log_event(LOG_ERROR, "reindex", NULL, "%s", err.message);
        if (compact_if_due(site) == STATUS_FAILED)
            status = STATUS_FAILED;
        pause = status == STATUS_FAILED ? PAUSE_AFTER_FAILURE : 2 * reload_interval;
    }
    return NULL;
}

/* The heap keeps what is freed, so over time it would climb to the sum of all its peaks. */
static void return_free_memory_if_due(unsigned turn)
{
    enum { TURNS_BETWEEN = 20 };
    if (turn % TURNS_BETWEEN == 0)
        malloc_trim(0);
}

static enum status run(struct invocation *call, struct error *err)
{
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_hangup}, NULL);
    enum status status = invocation_open_home(call, STORE_WRITE, err);
    if (status != STATUS_OK)
        return status;
    follow_log_format(call);
    const char *address =
        option_text(call, "listen") ? option_text(call, "listen") : call->home->config->listen;
    struct stop stop = {.parent = call->stop};
    struct site site = {
        .home = call->home, .stop = &stop, .scheduler = scheduler_new(call->home, &stop)};
    struct server *server;
    status = server_start(&site, address, &server, err);
    if (status == STATUS_OK) {
        announce(call, site.address);
        scheduler_start(site.scheduler);
    }
    pthread_t upkeep;
    if (status == STATUS_OK && pthread_create(&upkeep, NULL, keep_up, &site) != 0)
        out_of_memory();
    for (unsigned turn = 1; status == STATUS_OK && stop_sleep(&stop, reload_interval); turn++) {
        home_reload(call->home, atomic_exchange(&reload_is_requested, false));
        follow_log_format(call);
        return_free_memory_if_due(turn);
    }
    stop.is_requested = true;
    if (status == STATUS_OK)
        pthread_join(upkeep, NULL);
    server_stop(server);
    scheduler_free(site.scheduler);
    if (status == STATUS_OK)
        log_event(LOG_INFO, "serve", NULL, "stopped");
    return status;
}

const struct command serve_command = {
    .name = "serve",
    .usage = "[--listen HOST:PORT]",
    .summary = "answer over HTTP, and harvest on schedule",
    .example = "serve --listen 127.0.0.1:8080",
    .options =
        (const struct option_row[]){{"listen", "HOST:PORT", "the address (default 127.0.0.1:8080)"},
                                    {0}},
    .run = run,
};
