#include "base/memory.h"
#include "cli/commands.h"
#include "web/server.h"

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
    while (status == STATUS_OK && stop_sleep(&stop, reload_interval)) {
        home_reload(call->home, atomic_exchange(&reload_is_requested, false));
        follow_log_format(call);
    }
    stop.is_requested = true;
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
