#include "command.h"

#include <string.h>

#define COMMAND(name) extern const command name##_command;
#include "commands.inc"
#undef COMMAND

const command *command_at(size_t index)
{
    static const command *const commands[] = {
#define COMMAND(name) &name##_command,
#include "commands.inc"
        NULL};
    size_t at = 0;
    while (commands[at] && at < index)
        at++;
    return commands[at];
}

const command *command_find(const char *name)
{
    for (size_t i = 0; command_at(i); i++)
        if (strcmp(command_at(i)->name, name) == 0)
            return command_at(i);
    return NULL;
}

static bool takes_key(const command *self, const dlpc_key *key)
{
    for (const command_option *own = self->options; own && own->name; own++)
        if (strcmp(own->name, key->name) == 0)
            return false;
    for (const char *const *name = self->keys; name && *name; name++)
        if (strcmp(*name, key->name) == 0)
            return true;
    return self->scopes & key->scope;
}

bool next_option(option_cursor *cursor)
{
    static const command_option common[] = {
        {"quiet", NULL, "Print no progress, warnings or summary"},
        {"verbose", NULL, "Print the whole summary for every clip"},
        {"help", NULL, "Show the usual options"},
        {"help-all", NULL, "Show every option"},
        {"version", NULL, "Show the version"},
    };
    const command *self = cursor->command;
    size_t skip = cursor->position++;
    cursor->key = NULL;
    for (const command_option *own = self->options; own && own->name; own++) {
        cursor->option = *own;
        if (skip-- == 0)
            return true;
    }
    for (size_t i = 0; dlpc_key_at(i); i++) {
        const dlpc_key *key = dlpc_key_at(i);
        if (takes_key(self, key) && skip-- == 0) {
            cursor->option = (command_option){key->name, key->value, key->help};
            cursor->key = key;
            return true;
        }
    }
    if (skip >= sizeof common / sizeof *common)
        return false;
    cursor->option = common[skip];
    cursor->general = true;
    return true;
}

bool is_switch(const option_cursor *cursor)
{
    return cursor->key && strcmp(cursor->key->value, "on|off") == 0;
}

char short_form(const char *name)
{
    if (strcmp(name, "output") == 0 || strcmp(name, "quiet") == 0 || strcmp(name, "help") == 0)
        return name[0];
    return '\0';
}
