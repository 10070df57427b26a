/* Names and paths that follow from other paths. A `char *` that is returned is from malloc, or NULL
 * when memory runs out. */
#ifndef DLPC_CONFIG_PATH_H
#define DLPC_CONFIG_PATH_H

#include "dlpc/job.h"

/* A file's base name without its extension, a folder's name, or for "shot_%04d.png", "shot". It is
 * never empty, and is UTF-8: any other byte becomes '_'. */
char *dlpc_name_of_path(const char *path);

/* `path` as written inside `file`, and so relative to its folder; as it is if `file` is NULL. */
char *dlpc_path_within(const char *file, const char *path);

/* Adds a copy, unless the list has the path. False when memory runs out. */
bool dlpc_path_list_add(dlpc_path_list *list, const char *path);

#endif
