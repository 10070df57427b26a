#include "config/path.h"

#include "base/counter.h"
#include "config/text.h"
#include "dlpc/config.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    NAME_BYTES = DLPC_MAX_NAME_BYTES + 1
};

/* Returns where the last component of the first `length` bytes starts. */
static size_t last_component(const char *path, size_t length, char name[NAME_BYTES])
{
    while (length && path[length - 1] == '/')
        length--;
    size_t start = length;
    while (start && path[start - 1] != '/')
        start--;
    snprintf(name, NAME_BYTES, "%.*s", (int)(length - start), path + start);
    return start;
}

/* The folder is the first `length` bytes of `path`. */
static void folder_name(const char *path, size_t length, char name[NAME_BYTES])
{
    last_component(path, length, name);
    if (name[strspn(name, ".")])
        return;
    char *folder = length ? strndup(path, length) : strdup(".");
    char *real = folder ? realpath(folder, NULL) : NULL;
    last_component(real ? real : "", real ? strlen(real) : 0, name);
    free(real);
    free(folder);
}

/* Takes out "%04d" and the separators before it, or after it if it comes first. */
static void remove_counter(char *name)
{
    const char *end = NULL;
    const char *start = dlpc_find_counter(name, &end);
    if (!start)
        return;
    while (start > name && strchr("-_. ", start[-1]))
        start--;
    if (start == name)
        end += strspn(end, "-_. ");
    memmove(name + (start - name), end, strlen(end) + 1);
}

char *dlpc_name_of_path(const char *path)
{
    char name[NAME_BYTES];
    struct stat facts;
    const bool exists = stat(path, &facts) == 0;
    if (exists && S_ISDIR(facts.st_mode)) {
        folder_name(path, strlen(path), name);
    } else {
        const size_t start = last_component(path, strlen(path), name);
        char *dot = strrchr(name, '.');
        if (dot && dot > name)
            *dot = '\0';
        if (!exists)
            remove_counter(name);
        if (!*name)
            folder_name(path, start, name);
    }
    for (char *at = name; *at; at += dlpc_utf8_length(at))
        if (!dlpc_utf8_length(at))
            *at = '_';
    return strdup(*name ? name : "clip");
}

char *dlpc_path_within(const char *file, const char *path)
{
    if (!file)
        return strdup(path);
    const char *slash = *path == '/' ? NULL : strrchr(file, '/');
    const int folder = slash ? (int)(slash - file + 1) : 0;
    char *joined = NULL;
    if (asprintf(&joined, "%.*s%s", folder, file, path) < 0)
        return NULL;
    /* Written on Windows, unless a file really has that name. */
    if (access(joined, F_OK) != 0)
        for (char *at = strchr(joined + folder, '\\'); at; at = strchr(at, '\\'))
            *at = '/';
    return joined;
}

bool dlpc_path_list_add(dlpc_path_list *list, const char *path)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (strcmp(list->paths[i], path) == 0)
            return true;
    char **paths = (char **)realloc((void *)list->paths, (list->count + 1U) * sizeof *paths);
    if (!paths)
        return false;
    list->paths = paths;
    paths[list->count] = strdup(path);
    if (!paths[list->count])
        return false;
    list->count++;
    return true;
}

void dlpc_path_list_free(dlpc_path_list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free((void *)list->paths);
    *list = (dlpc_path_list){0};
}
