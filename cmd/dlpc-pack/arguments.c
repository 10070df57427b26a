/* getopt_long takes abbreviations, which a later option could break in a user's script. */
#include "arguments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct parser {
    const command *command;
    char *const *next;
    dlpc_option *options; /* the ends of the invocation's lists */
    dlpc_option *settings;
} parser;

static bool find_option(const command *self, const char *name, option_cursor *found)
{
    const dlpc_key *key = dlpc_key_find(name);
    *found = (option_cursor){.command = self};
    while (next_option(found))
        if (strcmp(found->option.name, key ? key->name : name) == 0)
            return true;
    return false;
}

static dlpc_status unknown_option(const command *self, const char *typed, const char *name,
                                  dlpc_error *error)
{
    option_cursor cursor = {.command = self};
    const char *best = NULL;
    for (size_t nearest = SIZE_MAX; next_option(&cursor);) {
        const size_t distance = dlpc_typo_distance(name, cursor.option.name);
        if (distance < nearest) {
            nearest = distance;
            best = cursor.option.name;
        }
    }
    for (size_t i = 0; command_at(i); i++)
        if (command_at(i) != self && !find_option(self, name, &cursor) &&
            find_option(command_at(i), name, &cursor))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "--%s is an option of '%s', not of '%s'; see 'dlpc-pack %s --help'",
                             name, command_at(i)->name, self->name, self->name);
    if (best)
        return dlpc_fail(error, DLPC_BAD_USAGE, "unknown option %.200s; did you mean --%s?", typed,
                         best);
    return dlpc_fail(error, DLPC_BAD_USAGE, "unknown option %.200s; see 'dlpc-pack %s --help'",
                     typed, self->name);
}

static bool is_on_or_off(const char *word)
{
    static const char *const words[] = {"on", "off", "yes", "no", "true", "false"};
    for (size_t i = 0; word && i < sizeof words / sizeof *words; i++)
        if (strcasecmp(word, words[i]) == 0)
            return true;
    return false;
}

/* `value` is what was attached to the option, or NULL. */
static dlpc_status add_option(parser *self, const option_cursor *found, const char *value,
                              dlpc_error *error)
{
    const command_option *option = &found->option;
    if (!option->value && value)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--%s takes no value", option->name);
    if (!value && (!option->value || (is_switch(found) && !is_on_or_off(*self->next))))
        value = "on";
    else if (!value && *self->next && strncmp(*self->next, "--", 2) != 0)
        value = *self->next++;
    if (!value || !*value)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--%s needs a value: %s", option->name,
                         option->value);
    *(found->key ? self->settings++ : self->options++) = (dlpc_option){option->name, value};
    return DLPC_OK;
}

static dlpc_status parse_option(parser *self, const char *word, dlpc_error *error)
{
    const bool is_long = word[1] == '-';
    const char *start = word + 1 + is_long;
    const size_t length = strcspn(start, "=");
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)length, start);
    const char *value = start[length] ? start + length + 1 : NULL;

    option_cursor found = {.command = self->command};
    while (!is_long && length == 1 && next_option(&found))
        if (short_form(found.option.name) == name[0])
            return add_option(self, &found, value, error);
    if (is_long && find_option(self->command, name, &found))
        return add_option(self, &found, value, error);
    if (is_long && !value && strncmp(name, "no-", 3) == 0 &&
        find_option(self->command, name + 3, &found) && is_switch(&found))
        return add_option(self, &found, "off", error);
    return unknown_option(self->command, word, name, error);
}

dlpc_status parse_arguments(const command *self, char *const *words, invocation *call,
                            dlpc_error *error)
{
    size_t count = 0;
    while (words[count])
        count++;
    call->operands = calloc(count + 1, sizeof *call->operands);
    call->options = calloc(count + 1, sizeof *call->options);
    call->settings = calloc(count + 1, sizeof *call->settings);
    if (!call->operands || !call->options || !call->settings)
        return out_of_memory(error);

    parser state = {self, words, call->options, call->settings};
    for (bool options_ended = false; *state.next;) {
        const char *word = *state.next++;
        if (options_ended || word[0] != '-' || !word[1])
            call->operands[call->operand_count++] = word;
        else if (strcmp(word, "--") == 0)
            options_ended = true;
        else if (parse_option(&state, word, error) != DLPC_OK)
            return DLPC_BAD_USAGE;
    }
    call->json = dlpc_option_value(call->options, "json") != NULL;
    call->quiet = dlpc_option_value(call->options, "quiet") != NULL;
    return DLPC_OK;
}

void free_invocation(invocation *call)
{
    free((void *)call->operands);
    free(call->options);
    free(call->settings);
    *call = (invocation){0};
}

dlpc_status check_operands(const command *self, const invocation *call, dlpc_error *error)
{
    const char *name = self == command_at(0) ? "" : self->name;
    const char *space = *name ? " " : "";
    if (call->operand_count < self->least_operands)
        return dlpc_fail(error, DLPC_BAD_USAGE, "a file is missing; usage: dlpc-pack %s%s%s", name,
                         space, self->usage);
    if (call->operand_count > self->most_operands)
        return dlpc_fail(error, DLPC_BAD_USAGE, "unexpected '%.200s'; usage: dlpc-pack %s%s%s",
                         call->operands[self->most_operands], name, space, self->usage);
    return DLPC_OK;
}
