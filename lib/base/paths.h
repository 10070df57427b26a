/* Questions about paths whose files may not exist yet. */
#ifndef DLPC_BASE_PATHS_H
#define DLPC_BASE_PATHS_H

#include <limits.h>
#include <stdbool.h>
#include <sys/stat.h>

/* The path without its last name; "." if it has only one. */
void dlpc_folder_of(const char *path, char folder[PATH_MAX]);

/* What follows the path's last slash, or all of it. */
const char *dlpc_last_name(const char *path);

/* Whether both exist and are one file or folder. */
bool dlpc_is_same_file(const char *one, const char *other);

/* The same, or whether they would be one file once it is created. */
bool dlpc_is_same_place(const char *one, const char *other);

/* Whether the path leads to the file that `then` describes, and that has not been written since. */
bool dlpc_is_unchanged(const char *path, const struct stat *then);

/* Unlike realpath(), this follows a link whose target does not exist yet. It sets errno. */
bool dlpc_follow_links(const char *path, char target[PATH_MAX]);

/* The descriptor by which the process already writes to this file, or -1. It is found if it is
 * standard output or error, or if the path is /dev/fd/N. */
int dlpc_inherited_descriptor(const char *path);

/* An order for paths, as strcmp() gives one. Numbers compare by value, and letters whatever their
 * case. Extensions count last, so logo.png is before logo-1.png. */
int dlpc_compare_by_number(const char *one, const char *other);

#endif
