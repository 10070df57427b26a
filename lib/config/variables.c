#include "config/variables.h"

#include "base/buffer.h"
#include "base/error.h"
#include "config/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONGEST_NAME = 63,
    NAME_BYTES = LONGEST_NAME + 2, /* so that a longer name, cut short, matches none */
};

static bool is_name(const char *name)
{
    for (const char *at = name; *at; at++)
        if (!dlpc_is_digit(*at) && !strchr("abcdefghijklmnopqrstuvwxyz-_", dlpc_lower(*at)))
            return false;
    return *name && strlen(name) <= LONGEST_NAME;
}

/* The count if there is none. */
static uint32_t index_of(const dlpc_variables *self, const char *name)
{
    uint32_t i = 0;
    while (i < self->count && !dlpc_same_word(self->list[i].declaration->name, name))
        i++;
    return i;
}

/* Takes "NAME=VALUE" apart. NULL if there is no '='. */
static const char *split_definition(const char *text, char name[NAME_BYTES])
{
    const char *equals = text ? strchr(text, '=') : NULL;
    if (equals)
        snprintf(name, NAME_BYTES, "%.*s", (int)(equals - text), text);
    return equals ? equals + 1 : NULL;
}

/* The last value that the options give a name, or NULL. */
static const char *defined_value(const dlpc_variables *self, const char *name)
{
    const char *last = NULL;
    for (const dlpc_option *option = self->options; option && option->key; option++) {
        char defined[NAME_BYTES];
        const char *value =
            dlpc_same_word(option->key, "define") ? split_definition(option->value, defined) : NULL;
        if (value && dlpc_same_word(defined, name))
            last = value;
    }
    return last;
}

dlpc_status dlpc_variables_foresee(dlpc_variables *self, const dlpc_ini_entry *entry,
                                   dlpc_error *error)
{
    if (!is_name(entry->name))
        return dlpc_fail_at(error, entry->path, entry->line,
                            "'%.200s' cannot name a variable; use 1 to %d letters, digits, '-' "
                            "and '_'",
                            entry->name, LONGEST_NAME);
    const uint32_t index = index_of(self, entry->name);
    if (index == DLPC_MAX_VARIABLES)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "a project may have %d variables; remove some", DLPC_MAX_VARIABLES);
    self->count += index == self->count;
    dlpc_variable *variable = &self->list[index];
    const dlpc_ini_entry *other = variable->declaration;
    if (other && other->path == entry->path)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "the variable '%s' is repeated: line %u already sets it; remove one "
                            "of the two",
                            entry->name, other->line);
    if (variable->ahead)
        return DLPC_OK; /* a file that includes this one declares it further on */
    if (other && variable->value && !defined_value(self, entry->name) &&
        strcmp(other->value, entry->value) != 0)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "an earlier include has already used the value of '%s' from %s:%u; "
                            "include this file before that one",
                            entry->name, other->path, other->line);
    variable->declaration = entry;
    variable->ahead = true;
    return DLPC_OK;
}

void dlpc_variables_reach(dlpc_variables *self, const dlpc_ini_entry *entry)
{
    for (uint32_t i = 0; i < self->count; i++)
        if (self->list[i].declaration == entry)
            self->list[i].ahead = false;
}

/* Says in the error that a name is not declared. */
static void describe_undeclared(const dlpc_variables *self, const char *name, dlpc_error *error)
{
    dlpc_guess guess = {.typed = name};
    for (uint32_t i = 0; i < self->count; i++)
        dlpc_guess_consider(&guess, self->list[i].declaration->name);
    if (guess.best)
        dlpc_error_set(error, DLPC_BAD_USAGE,
                       "the variable '%s' is not declared; did you mean '%s'?", name, guess.best);
    else
        dlpc_error_set(error, DLPC_BAD_USAGE,
                       "the variable '%s' is not declared; add '%s = VALUE' under [variables]",
                       name, name);
}

/* A value from an option is taken as it is. One from a file may name other variables. */
// NOLINTNEXTLINE(misc-no-recursion): each variable is entered once
static dlpc_status settle(dlpc_variables *self, dlpc_variable *variable, dlpc_error *error)
{
    if (variable->value)
        return DLPC_OK;
    const dlpc_ini_entry *entry = variable->declaration;
    if (variable->expanding)
        return dlpc_fail_at(error, entry->path, entry->line,
                            "the variable '%s' is made from itself, in a cycle; give it a value "
                            "that does not lead back to it",
                            entry->name);
    const char *defined = defined_value(self, entry->name);
    char *text = strdup(defined ? defined : entry->value);
    if (!text)
        return dlpc_out_of_memory(error);
    variable->expanding = true;
    const dlpc_status status = defined ? DLPC_OK : dlpc_variables_expand(self, entry, &text, error);
    variable->value = text;
    return status;
}

/* `*text` is at "${", and moves past the closing brace. */
// NOLINTNEXTLINE(misc-no-recursion): as above
static dlpc_status append_variable(dlpc_variables *self, const dlpc_ini_entry *entry,
                                   const char **text, dlpc_buffer *result, dlpc_error *error)
{
    const char *start = *text + strlen("${");
    const size_t length = strcspn(start, "}");
    char name[NAME_BYTES];
    snprintf(name, sizeof name, "%.*s", (int)length, start);
    if (!start[length] || !is_name(name))
        return dlpc_fail_at(error, entry->path, entry->line,
                            "'${' must be followed by a variable's name and '}'; write '$${' for "
                            "the characters themselves");
    const uint32_t index = index_of(self, name);
    if (index == self->count) {
        describe_undeclared(self, name, error);
        return dlpc_blame_line(entry->path, entry->line, error);
    }
    dlpc_variable *variable = &self->list[index];
    DLPC_TRY(settle(self, variable, error));
    variable->used = true;
    dlpc_buffer_printf(result, "%s", variable->value);
    self->expanded_bytes += strlen(variable->value);
    *text = start + length + 1;
    return DLPC_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): as above
static dlpc_status append_expanded(dlpc_variables *self, const dlpc_ini_entry *entry,
                                   const char *text, dlpc_buffer *result, dlpc_error *error)
{
    while (*text) {
        if (strncmp(text, "$${", strlen("$${")) == 0) {
            dlpc_buffer_printf(result, "${");
            text += strlen("$${");
        } else if (strncmp(text, "${", strlen("${")) == 0) {
            DLPC_TRY(append_variable(self, entry, &text, result, error));
        } else {
            dlpc_buffer_append(result, (const uint8_t *)text++, 1);
        }
        if (result->bytes > DLPC_MAX_INI_LINE_BYTES || self->expanded_bytes > DLPC_MAX_INI_BYTES)
            return dlpc_fail_at(error, entry->path, entry->line,
                                "variables may make a line %d bytes long, and add %d MiB in all; "
                                "shorten their values",
                                DLPC_MAX_INI_LINE_BYTES, DLPC_MAX_INI_BYTES >> 20);
    }
    return result->failed ? dlpc_out_of_memory(error) : DLPC_OK;
}

// NOLINTNEXTLINE(misc-no-recursion): as above
dlpc_status dlpc_variables_expand(dlpc_variables *self, const dlpc_ini_entry *entry, char **text,
                                  dlpc_error *error)
{
    dlpc_buffer result = {0};
    const dlpc_status status = append_expanded(self, entry, *text, &result, error);
    char *expanded = strdup(result.bytes ? (const char *)result.data : "");
    dlpc_buffer_free(&result);
    if (!expanded)
        return dlpc_out_of_memory(error);
    free(*text);
    *text = expanded;
    return status;
}

dlpc_status dlpc_variables_check_options(const dlpc_variables *self, const char *project,
                                         dlpc_error *error)
{
    for (const dlpc_option *option = self->options; option && option->key; option++) {
        if (!dlpc_same_word(option->key, "define"))
            continue;
        char name[NAME_BYTES];
        const char *value = split_definition(option->value, name);
        if (!value || !is_name(name))
            return dlpc_fail(error, DLPC_BAD_USAGE, "--define: '%.200s' is not NAME=VALUE",
                             option->value ? option->value : "");
        if (!dlpc_is_utf8(value))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "--define: the value of '%s' is not UTF-8; convert it", name);
        if (index_of(self, name) == self->count) {
            describe_undeclared(self, name, error);
            dlpc_error_prefix(error, "--define: %s", project);
            return DLPC_BAD_USAGE;
        }
    }
    return DLPC_OK;
}

dlpc_status dlpc_variables_record(dlpc_variables *self, dlpc_job *job, dlpc_error *error)
{
    for (uint32_t i = 0; i < self->count; i++)
        DLPC_TRY(settle(self, &self->list[i], error));
    job->variables = calloc(self->count + 1U, sizeof *job->variables);
    if (!job->variables)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < self->count; i++) {
        const dlpc_ini_entry *entry = self->list[i].declaration;
        /* A forgotten heading would otherwise drop the settings below it in silence. */
        if (!self->list[i].used && dlpc_key_find(entry->name))
            return dlpc_fail_at(error, entry->path, entry->line,
                                "'%s' is a setting, but stands under [variables], and nothing uses "
                                "${%s}; put [project] above it, or above its include",
                                entry->name, entry->name);
        dlpc_metadata *pair = &job->variables[job->variable_count++];
        *pair = (dlpc_metadata){strdup(entry->name), strdup(self->list[i].value)};
        if (!pair->key || !pair->value)
            return dlpc_out_of_memory(error);
    }
    return DLPC_OK;
}

void dlpc_variables_free(dlpc_variables *self)
{
    for (uint32_t i = 0; i < self->count; i++)
        free(self->list[i].value);
    self->count = 0;
}
