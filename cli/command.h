/* A command, and one invocation of it. */
#pragma once

#include "base/progress.h"
#include "base/stop.h"
#include "base/text/arguments.h"
#include "catalog/view.h"

/* A list ends with a NULL name. */
struct option_row {
    const char *name;
    const char *placeholder; /* NULL for an option that takes no value */
    const char *summary;
};

struct invocation;

struct command {
    const char *name;
    const char *usage; /* its forms after the name, a line each */
    const char *summary;
    const char *example; /* without "garner " */
    size_t fewest_words, most_words;
    const struct option_row *options; /* may be NULL */
    bool takes_source_settings;       /* as further options */
    bool may_define_indexes;          /* so it runs even if a virtual set's query lacks one */
    enum status (*run)(struct invocation *call, struct error *err);
};

/* Ended by NULL. */
extern const struct command *const commands[];

struct invocation {
    const struct command *command;
    const char *home_path;
    bool wants_json, wants_help;
    struct texts words;       /* the arguments that are no options */
    struct arguments options; /* in their order */
    cJSON *source_settings;   /* those given as options */
    struct home *home;        /* once opened */
    const struct stop *stop;
    struct progress progress;
    bool is_partial;   /* done, but some records were rejected or deletions withheld */
    bool has_reported; /* the failure is already on standard error */
    struct arena arena;
};

/* Fills in the invocation from the command line. */
enum status invocation_parse(struct invocation *call, int count, char **words, struct error *err);

enum status invocation_open_home(struct invocation *call, enum store_mode mode, struct error *err);

/* Calls `read` with a snapshot of the home, which it opens for reading unless it is open. */
enum status invocation_read(struct invocation *call,
                            enum status (*read)(struct invocation *, struct view *, struct error *),
                            struct error *err);

/* The value that was given last; "" for an option without one; NULL if it was not given. */
const char *option_text(const struct invocation *call, const char *name);
struct texts option_texts(struct invocation *call, const char *name);

/* These leave the result alone if the option was not given. A day is its first second. */
enum status option_number(const struct invocation *call, const char *name, int64_t least,
                          int64_t *number, struct error *err);
enum status option_date(const struct invocation *call, const char *name, int64_t *moment,
                        bool *is_day, struct error *err);

/* For a command such as `source`, whose first word picks an action. A table ends with a NULL name.
 */
struct action {
    const char *name;
    size_t fewest_words, most_words; /* after the action's name, which `run` no longer sees */
    enum status (*run)(struct invocation *call, struct error *err);
};

enum status run_action(struct invocation *call, const struct action *actions, struct error *err);

/* Visits every option that help shows for the command; NULL stands for garner itself. */
typedef void option_visitor(const char *name, const char *placeholder, const char *summary,
                            const char *usual);
void visit_options(const struct command *command, option_visitor *visit);

void print_man_page(const struct command *command); /* NULL gives garner(1) */
void print_completion(void);                        /* the table of packaging/completion.bash */
void print_overview(void);
void print_help(const struct command *command);
