/* A subcommand is a file commands/NAME.c that defines `const command NAME_command`. */
#ifndef CMD_COMMAND_H
#define CMD_COMMAND_H

#include "dlpc/config.h"

/* An option that is the command's own. One named "output" is also -o. */
typedef struct command_option {
    const char *name;
    const char *value; /* its form, such as "FILE"; NULL if it takes none */
    const char *help;
} command_option;

#define JSON_OPTION                              \
    {                                            \
        "json", NULL, "Print the result as JSON" \
    }

/* A parsed command line. Every list is in the order typed and ends in NULL. */
typedef struct invocation {
    const char **operands;
    size_t operand_count;
    dlpc_option *options;  /* the command's own, for dlpc_option_value(); "on" if it takes none */
    dlpc_option *settings; /* keys of the table, for dlpc_settings_apply() and the like */
    bool json;
    bool quiet;              /* print no summary */
    dlpc_observer *observer; /* progress and warnings */
} invocation;

typedef struct command {
    const char *name;
    const char *usage;   /* what follows the name */
    const char *summary; /* one short line */
    const char *details; /* a paragraph, or NULL; help wraps it, and '\n' ends a line */
    size_t least_operands;
    size_t most_operands;
    const command_option *options; /* ends in a NULL name, or is NULL; these come before settings */
    unsigned scopes;               /* it takes the table's keys of these dlpc_scope bits, */
    const char *const *keys;       /* and these, a list ending in NULL, or NULL */
    /* main prints the error, and checks standard output. */
    dlpc_status (*run)(const invocation *call, dlpc_error *error);
} command;

/* The command that runs when none is named comes first. NULL after the last. */
const command *command_at(size_t index);
const command *command_find(const char *name);

/* The options that a command takes: its own, its settings, then those that all commands have. Start
 * from {.command = ...} and call next_option() before each use. */
typedef struct option_cursor {
    const command *command;
    size_t position;
    command_option option;
    const dlpc_key *key; /* NULL unless it is a setting */
    bool general;        /* every command has it */
} option_cursor;

bool next_option(option_cursor *cursor);

/* A setting that is on or off needs no value. */
bool is_switch(const option_cursor *cursor);

/* The letter of an option's short form, or 0. */
char short_form(const char *name);

static inline dlpc_status out_of_memory(dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT, "out of memory; free some and try again");
}

#endif
