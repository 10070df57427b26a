/* INI files as people save them: UTF-8, UTF-16 or UTF-32, any line ends, indents, quotes and
 * trailing comments. */
#ifndef DLPC_CONFIG_INI_FILE_H
#define DLPC_CONFIG_INI_FILE_H

#include "dlpc/config.h"

/* A key and its value, or a section's heading, which has no value. Both are UTF-8. */
typedef struct dlpc_ini_entry {
    char *name;
    char *value;
    const char *path; /* its file's */
    uint32_t line;
} dlpc_ini_entry;

/* Start from {0}, and free it after success or failure. */
typedef struct dlpc_ini {
    const char *path; /* the caller's */
    dlpc_ini_entry *entries;
    size_t count;
} dlpc_ini;

/* `path` only labels errors. */
dlpc_status dlpc_ini_parse(dlpc_ini *ini, const char *path, const uint8_t *data, size_t bytes,
                           dlpc_error *error);
void dlpc_ini_free(dlpc_ini *ini);

/* Takes a trailing comment and enclosing quotes off a value, in place. */
char *dlpc_ini_unwrap(char *value);

/* Puts the file and line before the error's message, and makes it DLPC_BAD_INPUT. */
static inline dlpc_status dlpc_blame_line(const char *path, uint32_t line, dlpc_error *error)
{
    const dlpc_error cause = *error;
    return dlpc_fail(error, DLPC_BAD_INPUT, "%s:%u: %s", path, line, cause.message);
}

#define dlpc_fail_at(error, path, line, ...) \
    (dlpc_error_set((error), DLPC_BAD_INPUT, __VA_ARGS__), dlpc_blame_line((path), (line), (error)))

#endif
