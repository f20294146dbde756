/* What follows from the end of a run: its record, the source's health, and word to the admin. */
#include "base/log.h"
#include "base/text/date.h"
#include "catalog/sources/sources.h"
#include "harvester/run.h"
#include "store/harvest_state.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_COMMAND_SECONDS = 60 };

static void await_command(pid_t child, const char *source, const char *command)
{
    int outcome = 0;
    double deadline = clock_seconds() + LONGEST_COMMAND_SECONDS;
    while (waitpid(child, &outcome, WNOHANG) == 0) {
        if (clock_seconds() > deadline)
            kill(child, SIGKILL);
        stop_sleep(NULL, 0.01);
    }
    if (WIFSIGNALED(outcome))
        log_event(LOG_ERROR, "on-failure", source, "%s was killed; it may run for %d seconds",
                  command, LONGEST_COMMAND_SECONDS);
    else if (outcome)
        log_event(LOG_ERROR, "on-failure", source, "%s exited with code %d", command,
                  WEXITSTATUS(outcome));
}

static int spawn(char *const *words, int input, pid_t *child)
{
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO,
                                     STDOUT_FILENO); /* keeps --json clean */
    posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
    posix_spawnattr_init(&attributes);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
    int code = posix_spawnp(child, words[0], &actions, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

static void tell_admin(struct run *run, const cJSON *record)
{
    run->watch->waiting_since = PARTNER_ASLEEP; /* a slow command must hold up no other source */
    struct texts command = run->config->on_failure;
    char **words = arena_zeroed(&run->arena, command.count + 1, sizeof *words);
    memcpy(words, command.items, command.count * sizeof *words);
    struct buffer line = {0};
    json_write(&line, record);
    buffer_add_char(&line, '\n');
    pid_t child;
    int input = memfd_create("summary", MFD_CLOEXEC);
    int code = input < 0 || pwrite(input, line.data, line.length, 0) < 0
                   ? ENOMEM
                   : spawn(words, input, &child);
    if (code)
        log_event(LOG_ERROR, "on-failure", run->source.name, "cannot run %s: %s", command.items[0],
                  strerror(code));
    else
        await_command(child, run->source.name, command.items[0]);
    if (input >= 0)
        close(input);
    buffer_free(&line);
}

/* Returns whether the source has begun to fail, or has recovered. */
static bool update_health(struct run *run)
{
    const struct summary *summary = &run->summary;
    int64_t failures = json_integer(run->state, "failures");
    json_set_integer(run->state, "not_before", run->partner.not_before);
    if (run->is_trial || summary->status == STATUS_INTERRUPTED) {
        /* One that its own stop ended was cancelled; one that the process's ended is still due. */
        if (!run->is_trial && run->watch->stop.is_requested)
            json_set_integer(run->state, "cancelled", summary->ended);
        return false;
    }
    bool has_failed = summary->status != STATUS_OK;
    json_set_integer(run->state, "last_run", summary->ended);
    json_set_integer(run->state, "failures", has_failed ? failures + 1 : 0);
    if (!has_failed)
        json_set_integer(run->state, "last_success", summary->ended);
    if (!has_failed && run->is_sweep)
        json_remove(run->state, "needs_sweep");
    return has_failed != (failures > 0);
}

static void log_outcome(const struct summary *summary)
{
    struct buffer words = {0};
    summary_describe(summary, &words);
    for (size_t i = 0, met = 0; i < FAULT_COUNT; i++) {
        if (summary->faults.counts[i])
            buffer_printf(&words, "%s%s %llu", met++ ? ", " : "; faults: ", fault_kinds[i].name,
                          (unsigned long long)summary->faults.counts[i]);
    }
    if (summary->status != STATUS_OK)
        buffer_printf(&words, "; %s", summary->err.message);
    log_event(LOG_INFO, "harvest-end", summary->source, "%s", buffer_text(&words));
    buffer_free(&words);
}

void run_record(struct run *run)
{
    struct summary *summary = &run->summary;
    bool has_turned = update_health(run);
    struct error err;
    struct txn *txn = txn_write(run->home->store);
    source_set_state(txn, run->source.name, run->state);
    cJSON *record = json_keep(source_note_run(txn, summary), &run->arena);
    summary->is_recorded = txn_commit(txn, &err) == STATUS_OK;
    if (!summary->is_recorded && summary->status == STATUS_OK)
        summary->status = error_set(&summary->err, STATUS_FAILED, "%s", err.message);
    log_outcome(summary);
    if (has_turned && run->config->on_failure.count)
        tell_admin(run, record);
}
