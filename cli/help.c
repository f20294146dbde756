/* Help, made from the tables that the command line is read by. */
#include "cli/command.h"
#include "config/setting.h"

#include <stdio.h>

enum { OPTION_WIDTH = 28 };

static void print_option(const char *name, const char *placeholder, const char *summary,
                         const char *usual)
{
    int width = printf("  --%s %s", name, placeholder ? placeholder : "");
    printf("%*s%s%s%s%s\n", width < OPTION_WIDTH ? OPTION_WIDTH - width : 2, "", summary,
           usual ? " (default " : "", usual ? usual : "", usual ? ")" : "");
}

void visit_options(const struct command *command, option_visitor *visit)
{
    for (const struct option_row *row = command ? command->options : NULL; row && row->name; row++)
        visit(row->name, row->placeholder, row->summary, NULL);
    for (const struct setting *setting = source_settings;
         command && command->takes_source_settings && setting->key; setting++)
        visit(setting->option, setting->placeholder, setting->summary, setting->usual);
    visit("home", "DIR", "the home folder (default $GARNER_HOME, else $XDG_DATA_HOME/garner)",
          NULL);
    visit("json", NULL, "print the result as JSON", NULL);
    visit("help", NULL, "show help", NULL);
    if (!command)
        visit("version", NULL, "show the version", NULL);
}

void print_overview(void)
{
    puts("garner harvests OAI-PMH partners, and serves their records again.\n\nUsage: garner "
         "[--home DIR] COMMAND ...\n\nCommands:");
    for (const struct command *const *command = commands; *command; command++)
        printf("  %-11s%s\n", (*command)->name, (*command)->summary);
    puts("\nOptions:");
    visit_options(NULL, print_option);
    puts("\nExit codes: 0 done, 1 failed or interrupted, 2 wrong usage or configuration,\n"
         "3 done, but records were rejected or deletions withheld.\n\n"
         "`garner help COMMAND` gives a command's options and an example.");
}

void print_help(const struct command *command)
{
    printf("garner %s: %s\n\nUsage:\n", command->name, command->summary);
    struct span rest = span_of(command->usage);
    struct span form = rest;
    do {
        span_split(&rest, '\n', &form);
        printf("  garner %s %.*s\n", command->name, SPAN_ARGS(form));
    } while (rest.length);
    puts("\nOptions:");
    visit_options(command, print_option);
    printf("\nExample:\n  garner %s\n", command->example);
}
