#include "help.h"

#include <string.h>

enum {
    PAGE_COLUMNS = 80,
    HELP_COLUMN = 26,
};

/* Continues from `column`, and starts further lines at `indent`. */
static void print_wrapped(const char *text, int column, int indent)
{
    for (bool first = true; *text;) {
        const size_t spaces = strspn(text, " "); /* an example's indent */
        const int length = (int)(spaces + strcspn(text + spaces, " \n"));
        if (!first && column + 1 + length > PAGE_COLUMNS) {
            column = printf("\n%*s", indent, "") - 1;
            first = true;
        }
        column += printf("%s%.*s", first ? "" : " ", length, text);
        text += length;
        first = *text == '\n';
        if (first)
            column = printf("\n%*s", indent, "") - 1;
        text += *text != '\0';
    }
    putchar('\n');
}

const char *option_group(const option_cursor *cursor)
{
    if (!cursor->key)
        return cursor->general ? "General" : "Options";
    switch (cursor->command->scopes ? cursor->key->scope : DLPC_SCOPE_JOB) {
    case DLPC_SCOPE_SOURCE:
        return "Reading a source";
    case DLPC_SCOPE_CLIP:
        return "Picture, quality and playback of a clip";
    case DLPC_SCOPE_IMAGE:
        return "The whole image";
    case DLPC_SCOPE_RUN:
        return "This run";
    case DLPC_SCOPE_PART:
        return "The hardware, usually from a preset";
    default:
        return "Options";
    }
}

const char *option_default(const option_cursor *cursor)
{
    const dlpc_key *key = cursor->key;
    if (!key || !key->initial || !*key->initial)
        return NULL;
    dlpc_settings settings;
    dlpc_error error;
    char first[DLPC_VALUE_TEXT_BYTES] = "";
    char other[DLPC_VALUE_TEXT_BYTES] = "";
    for (size_t i = 0; dlpc_settings_for_part_at(&settings, i, &error) == DLPC_OK; i++) {
        dlpc_settings_text(&settings, key, i ? other : first);
        if (i && strcmp(first, other) != 0)
            return "by part";
    }
    return strcmp(key->initial, "none") == 0 || strcmp(key->initial, "off") == 0 ? NULL
                                                                                 : key->initial;
}

static void print_option(const option_cursor *cursor)
{
    const command_option *option = &cursor->option;
    int column = printf("  ");
    if (short_form(option->name))
        column += printf("-%c, ", short_form(option->name));
    column += printf("--%s", option->name);
    if (option->value)
        column += printf(is_switch(cursor) ? " [%s]" : " %s", option->value);
    if (column + 2 > HELP_COLUMN)
        column = printf("\n") - 1;
    printf("%*s", HELP_COLUMN - column, "");

    char text[512];
    const char *initial = option_default(cursor);
    if (initial)
        snprintf(text, sizeof text, "%s (default: %s)", option->help, initial);
    print_wrapped(initial ? text : option->help, HELP_COLUMN, HELP_COLUMN);
}

void print_overview(FILE *to)
{
    fprintf(to, "dlpc-pack: %s\n\nUsage: dlpc-pack %s\n       dlpc-pack COMMAND ...\n\nCommands:\n",
            PROGRAM_SUMMARY, command_at(0)->usage);
    for (size_t i = 0; command_at(i); i++)
        fprintf(to, "  %-12s%s\n", command_at(i)->name, command_at(i)->summary);
    fputs("\n'dlpc-pack COMMAND --help' shows a command's options.\n", to);
}

/* A command that takes whole scopes of settings has too many options to show at first. */
static bool is_for_first_day(const option_cursor *cursor)
{
    static const char *const packing[] = {
        "dump-png",     "json",       "part",        "preset", "output",  "start",      "duration",
        "fit",          "rotate",     "flip",        "fps",    "palette", "boost",      "quality",
        "fade-in",      "fade-out",   "hold",        "loop",   "then",    "flash-size", "shrink",
        "mount-height", "mount-tilt", "throw-ratio", NULL};
    static const char *const updating[] = {"set",    "flash-size", "quality",
                                           "shrink", "strict",     NULL};
    const bool packs = cursor->command->scopes & DLPC_SCOPE_JOB;
    if (!cursor->command->scopes || cursor->general || (!cursor->key && !packs) ||
        strcmp(cursor->option.name, "define") == 0)
        return true;
    const char *const *name = packs ? packing : updating;
    while (*name && strcmp(*name, cursor->option.name) != 0)
        name++;
    return *name != NULL;
}

void print_help(const command *self, bool all)
{
    if (self == command_at(0))
        print_overview(stdout);
    else
        printf("Usage: dlpc-pack %s %s\n\n%s.\n", self->name, self->usage, self->summary);
    if (self->details) {
        putchar('\n');
        print_wrapped(self->details, 0, 0);
    }
    const char *group = "";
    for (option_cursor cursor = {.command = self}; next_option(&cursor);) {
        if (!all && !is_for_first_day(&cursor))
            continue;
        if (strcmp(group, option_group(&cursor)) != 0) {
            group = option_group(&cursor);
            printf("\n%s:\n", group);
        }
        print_option(&cursor);
    }
    putchar('\n');
    print_wrapped("Exit codes: " EXIT_CODES, 0, 2);
}
