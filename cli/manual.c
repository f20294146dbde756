/* The man pages and the completion for bash, made from the table of commands. */
#include "base/version.h"
#include "cli/command.h"
#include "config/setting.h"

#include <stdio.h>

/* One line of text, in which nothing is taken for a request or an escape of roff. */
static void print_roff(struct span text)
{
    fputs("\\&", stdout);
    for (size_t i = 0; i < text.length; i++) {
        char c = text.data[i];
        const char *escape = c == '-' ? "\\-" : c == '\\' ? "\\e" : c == '\'' ? "\\(aq" : NULL;
        if (escape)
            fputs(escape, stdout);
        else
            putchar(c);
    }
    putchar('\n');
}

static void print_man_option(const char *name, const char *placeholder, const char *summary,
                             const char *usual)
{
    fputs(".TP\n\\fB\\-\\-", stdout);
    for (const char *c = name; *c; c++)
        printf("%s%c", *c == '-' ? "\\" : "", *c);
    fputs("\\fR ", stdout);
    print_roff(span_of(placeholder));
    print_roff(span_of(summary));
    if (usual)
        printf("(default %s)\n", usual);
}

static void print_man_overview(void)
{
    puts(".TH GARNER 1 \"\" \"garner " GARNER_VERSION "\"\n"
         ".SH NAME\ngarner \\- harvest OAI\\-PMH partners, and serve their records again\n"
         ".SH SYNOPSIS\n.B garner\n[\\fB\\-\\-home\\fR DIR] COMMAND ...\n.SH COMMANDS");
    for (const struct command *const *command = commands; *command; command++) {
        printf(".TP\n.BR garner\\-%s (1)\n", (*command)->name);
        print_roff(span_of((*command)->summary));
    }
    puts(".SH OPTIONS");
    visit_options(NULL, print_man_option);
    puts(".SH EXIT STATUS\n.TP\n0\ndone\n.TP\n1\nfailed or interrupted\n"
         ".TP\n2\nwrong usage or configuration\n"
         ".TP\n3\ndone, but records were rejected or deletions withheld\n"
         ".SH FILES\n.TP\n.I " CONFIG_FILE "\nthe settings, in the home folder\n"
         ".SH SEE ALSO\nThe whole manual is in\n.IR share/doc/garner ,\nunder the same prefix.");
}

void print_man_page(const struct command *command)
{
    if (!command) {
        print_man_overview();
        return;
    }
    printf(".TH GARNER\\-%s 1 \"\" \"garner " GARNER_VERSION "\"\n.SH NAME\ngarner\\-%s \\- ",
           command->name, command->name);
    print_roff(span_of(command->summary));
    puts(".SH SYNOPSIS");
    struct span rest = span_of(command->usage);
    struct span form = rest;
    do {
        span_split(&rest, '\n', &form);
        printf(".B garner %s\n", command->name);
        print_roff(form);
        puts(".br");
    } while (rest.length);
    puts(".SH OPTIONS");
    visit_options(command, print_man_option);
    fputs(".SH EXAMPLE\n.nf\ngarner ", stdout);
    print_roff(span_of(command->example));
    puts(".fi\n.SH SEE ALSO\n.BR garner (1)");
}

static void print_option_word(const char *name, const char *placeholder, const char *summary,
                              const char *usual)
{
    (void)summary, (void)usual;
    printf(" --%s%s", name, placeholder ? "=" : "");
}

/* An action is a word in small letters at the start of a form. */
static void print_actions(const struct command *command)
{
    for (struct span rest = span_of(command->usage), form, word; span_split(&rest, '\n', &form);) {
        if (span_split(&form, ' ', &word) && word.length && word.data[0] >= 'a' &&
            word.data[0] <= 'z')
            printf(" %.*s", SPAN_ARGS(word));
    }
}

void print_completion(void)
{
    fputs("_garner_words() {\n    case $1 in\n", stdout);
    for (const struct command *const *command = commands; *command; command++) {
        printf("    %s) words='", (*command)->name);
        print_actions(*command);
        fputs("' options='", stdout);
        visit_options(*command, print_option_word);
        puts("' ;;");
    }
    fputs("    *) words='help", stdout);
    for (const struct command *const *command = commands; *command; command++)
        printf(" %s", (*command)->name);
    fputs("' options='", stdout);
    visit_options(NULL, print_option_word);
    puts("' ;;\n    esac\n}");
}
