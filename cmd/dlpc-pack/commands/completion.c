/* Completion for bash, written from the same tables as --help. */
#include "command.h"

#include <stdio.h>
#include <string.h>

/* A value of the form "a|b|c" is offered word by word. */
static dlpc_status print_values(const option_cursor *cursor, dlpc_error *error)
{
    const char *form = cursor->option.value;
    const bool is_part = strcmp(cursor->option.name, "part") == 0;
    if (!form || is_switch(cursor) || (!is_part && !strchr(form, '|')))
        return DLPC_OK;
    printf("        --%s) values='", cursor->option.name);
    for (; !is_part && *form; form++)
        putchar(*form == '|' ? ' ' : *form);
    for (size_t i = 0; is_part && i < dlpc_part_count(); i++) {
        dlpc_settings settings;
        if (dlpc_settings_for_part_at(&settings, i, error) != DLPC_OK)
            return error->status;
        printf("%s ", settings.part.name);
    }
    puts("' ;;");
    return DLPC_OK;
}

static dlpc_status print_case(const command *self, const char *pattern, dlpc_error *error)
{
    printf("    %s)\n        options='", pattern);
    for (option_cursor cursor = {.command = self}; next_option(&cursor);)
        printf("--%s ", cursor.option.name);
    puts("'\n        case $previous in");
    for (option_cursor cursor = {.command = self}; next_option(&cursor);)
        if (print_values(&cursor, error) != DLPC_OK)
            return error->status;
    puts("        esac ;;");
    return DLPC_OK;
}

static dlpc_status run(const invocation *call, dlpc_error *error)
{
    (void)call;
    puts("# bash completion for dlpc-pack\n_dlpc_pack() {\n"
         "    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}\n"
         "    local options= values=\n    case ${COMP_WORDS[1]} in");
    for (size_t i = 1; command_at(i); i++)
        if (print_case(command_at(i), command_at(i)->name, error) != DLPC_OK)
            return error->status;
    if (print_case(command_at(0), "*", error) != DLPC_OK)
        return error->status;
    fputs("    esac\n    if [[ $word == -* ]]; then\n        values=$options\n"
          "    elif ((COMP_CWORD == 1)); then\n        compopt -o filenames 2>/dev/null\n"
          "        mapfile -t COMPREPLY < <(compgen -f -W '",
          stdout);
    for (size_t i = 0; command_at(i); i++)
        printf("%s ", command_at(i)->name);
    puts("' -- \"$word\")\n        return\n    fi\n"
         "    mapfile -t COMPREPLY < <(compgen -W \"$values\" -- \"$word\")\n}\n"
         "complete -o default -F _dlpc_pack dlpc-pack");
    return DLPC_OK;
}

const command completion_command = {
    .name = "completion",
    .usage = "> dlpc-pack.bash",
    .summary = "Print the completion script for bash",
    .run = run,
};
