#include "base/version.h"
#include "catalog/sets.h"
#include "cli/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_WRONG_USAGE, EXIT_PARTIAL };
enum { KEPT_MEMORY = 64 * 1024 * 1024, LARGEST_HEAP_BLOCK = 32 * 1024 * 1024, MOST_HEAPS = 4 };

const struct command *const commands[] = {
    &harvest_command,  &source_command,    &probe_command,
    &rejected_command, &serve_command,     &import_command,
    &export_command,   &search_command,    &get_command,
    &put_command,      &delete_command,    &link_command,
    &unlink_command,   &history_command,   &undo_command,
    &purge_command,    &blocklist_command, &user_command,
    &format_command,   &reindex_command,   &vocab_command,
    &status_command,   &check_command,     &compact_command,
    &backup_command,   &rename_command,    NULL,
};

static struct stop stop;

static void on_stop_signal(int number)
{
    (void)number;
    stop.is_requested = true;
}

static struct sigaction usual_actions[NSIG];

/* The store is mapped into memory, so a file that is cut short, or a failing disk, shows as SIGBUS.
 * Any other fault outside the store is garner's own, and takes its usual course. */
static void on_fault(int number)
{
    static const char message[] = "garner: the store is damaged: its file is cut short, "
                                  "overwritten or unreadable; restore it from a backup\n";
    if (number == SIGBUS || store_is_following_pages()) {
        (void)!write(STDERR_FILENO, message, sizeof message - 1);
        _exit(EXIT_FAILED);
    }
    sigaction(number, &usual_actions[number], NULL);
    raise(number);
}

/* Or the store's files would take their numbers, and messages be written into them. Each is opened
 * the wrong way round, so that using it fails as before. */
static void occupy_closed_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (fcntl(stream, F_GETFD) < 0 &&
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY) != stream)
            _exit(EXIT_FAILED);
    }
}

static void prepare_process(void)
{
    occupy_closed_streams();
    /* A second signal ends the process at once, which is safe too. */
    struct sigaction action = {.sa_handler = on_stop_signal, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    const int faults[] = {SIGBUS, SIGSEGV, SIGABRT};
    action = (struct sigaction){.sa_handler = on_fault};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
        sigaction(faults[i], &action, &usual_actions[faults[i]]);
    /* Each batch needs what the last one freed; fresh pages from the kernel cost far more. */
    mallopt(M_TRIM_THRESHOLD, KEPT_MEMORY);
    mallopt(M_MMAP_THRESHOLD, LARGEST_HEAP_BLOCK);
    mallopt(M_ARENA_MAX, MOST_HEAPS);
}

enum status invocation_open_home(struct invocation *call, enum store_mode mode, struct error *err)
{
    log_to_standard_error(LOG_WARNING, false);
    enum status status = home_open(call->home_path, mode, &call->home, err);
    if (status == STATUS_OK)
        log_to_standard_error(LOG_WARNING, text_equal(call->home->config->log_format, "json"));
    if (status != STATUS_OK || call->command->may_define_indexes)
        return status;
    struct view view = view_open(call->home);
    status = sets_check(&view, err);
    view_close(&view, NULL);
    return status;
}

enum status invocation_read(struct invocation *call,
                            enum status (*read)(struct invocation *, struct view *, struct error *),
                            struct error *err)
{
    enum status status = call->home ? STATUS_OK : invocation_open_home(call, STORE_READ, err);
    if (status != STATUS_OK)
        return status;
    struct view view = view_open(call->home);
    view.audience.is_staff = true;
    status = read(call, &view, err);
    return view_close(&view, err) == STATUS_OK ? status : STATUS_FAILED;
}

static enum status run(struct invocation *call, struct error *err)
{
    if (call->command && !call->wants_help)
        return call->command->run(call, err);
    if (option_text(call, "man"))
        print_man_page(call->command);
    else if (option_text(call, "completion"))
        print_completion();
    else if (call->command)
        print_help(call->command);
    else if (option_text(call, "version"))
        puts("garner " GARNER_VERSION);
    else if (call->wants_help)
        print_overview();
    else
        return error_set(err, STATUS_USAGE, "a command is missing; see `garner --help`");
    return STATUS_OK;
}

int main(int count, char **words)
{
    struct invocation call = {.stop = &stop};
    struct error err;
    prepare_process();
    enum status status = invocation_parse(&call, count, words, &err);
    if (status == STATUS_OK)
        status = run(&call, &err);
    progress_end();
    bool reader_has_left = false; /* as `head` does: no news to the user */
    if (fflush(stdout) != 0 || ferror(stdout)) {
        reader_has_left = errno == EPIPE;
        if (status == STATUS_OK)
            status = error_set(&err, STATUS_FAILED, "cannot write the output: %s", strerror(errno));
    }
    if (status != STATUS_OK && !call.has_reported && !reader_has_left)
        print_notice("%s", err.message);
    home_close(call.home);
    arena_free(&call.arena);
    if (status == STATUS_OK)
        return call.is_partial ? EXIT_PARTIAL : EXIT_DONE;
    return status == STATUS_USAGE ? EXIT_WRONG_USAGE : EXIT_FAILED;
}
