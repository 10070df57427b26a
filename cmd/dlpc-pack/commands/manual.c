/* The man page, written from the same tables as --help. */
#include "dlpc/version.h"
#include "help.h"

#include <string.h>

/* Lines that are indented are examples, and keep their breaks. */
static void print_roff(const char *text)
{
    fputs("\\&", stdout);
    for (; *text; text++) {
        if (*text == '-')
            fputs("\\-", stdout);
        else if (*text == '\\')
            fputs("\\e", stdout);
        else if (*text == '\'')
            fputs("\\(aq", stdout);
        else if (*text == '\n')
            fputs(text[1] == '\n' ? "\n.sp" : "\n.br\n\\&", stdout);
        else
            putchar(*text);
    }
}

static void print_option(const option_cursor *cursor)
{
    fputs(".TP\n\\fB", stdout);
    if (short_form(cursor->option.name))
        printf("\\-%c, ", short_form(cursor->option.name));
    fputs("\\-\\-", stdout);
    print_roff(cursor->option.name);
    fputs("\\fR ", stdout);
    print_roff(is_switch(cursor) ? "[on|off]" : cursor->option.value ? cursor->option.value : "");
    putchar('\n');
    print_roff(cursor->option.help);
    if (option_default(cursor))
        printf(" (default: %s)", option_default(cursor));
    puts(".");
}

static void print_command(const command *self)
{
    printf(".SS %s\n", self->name);
    print_roff(self->summary);
    puts(".");
    print_roff(self->details ? self->details : "");
    putchar('\n');
    for (option_cursor cursor = {.command = self}; next_option(&cursor);)
        if (!cursor.general && !cursor.key)
            print_option(&cursor);
    if (self->scopes == command_at(0)->scopes) {
        puts(".PP\nIt takes every setting described below.");
        return;
    }
    size_t listed = 0;
    for (option_cursor cursor = {.command = self}; next_option(&cursor);) {
        if (cursor.key) {
            fputs(listed++ ? ",\n\\-\\-" : ".PP\nOf the settings described below it takes\n\\-\\-",
                  stdout);
            print_roff(cursor.key->name);
        }
    }
    if (listed)
        puts(".");
}

static void print_settings(void)
{
    const char *group = "";
    for (option_cursor cursor = {.command = command_at(0)}; next_option(&cursor);) {
        if (!cursor.key && !cursor.general)
            continue;
        if (strcmp(group, option_group(&cursor)) != 0) {
            group = option_group(&cursor);
            printf(".SS %s\n", group);
        }
        print_option(&cursor);
    }
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    (void)call;
    (void)error;
    puts(".TH DLPC\\-PACK 1 \"\" \"dlpc\\-pack " DLPC_VERSION "\" \"User Commands\"\n.nh\n.ad l\n"
         ".SH NAME\ndlpc\\-pack \\- " PROGRAM_SUMMARY "\n.SH SYNOPSIS");
    for (size_t i = 0; command_at(i); i++) {
        printf(".B dlpc\\-pack %s\n", i ? command_at(i)->name : "");
        print_roff(command_at(i)->usage);
        puts("\n.br");
    }
    puts(".SH COMMANDS");
    for (size_t i = 0; command_at(i); i++)
        print_command(command_at(i));
    puts(".SH SETTINGS");
    print_settings();
    puts(".SH EXIT STATUS\n" EXIT_CODES "\n.SH FILES\nUnder the installation's prefix, "
         "share/doc/dlpc\\-pack holds the guides, and share/dlpc\\-pack the presets, the player's "
         "sources and the format's specification.");
    return DLPC_OK;
}

const command manual_command = {
    .name = "manual",
    .usage = "> dlpc-pack.1",
    .summary = "Print the man page",
    .run = run,
};
