#include "config/pattern.h"

#include "base/counter.h"
#include "base/error.h"
#include "base/paths.h"
#include "config/path.h"
#include "config/text.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define WILDCARDS "*?["

typedef struct file_pattern {
    char folder[PATH_MAX]; /* empty, or ending in a slash */
    char name[PATH_MAX];
    bool folders_only;
} file_pattern;

static bool is_folder(const char *path)
{
    struct stat facts;
    return stat(path, &facts) == 0 && S_ISDIR(facts.st_mode);
}

static void split_pattern(const char *text, file_pattern *pattern)
{
    size_t length = strlen(text);
    while (length && text[length - 1] == '/')
        length--;
    const bool whole_folder = is_folder(text);
    pattern->folders_only = text[length] && !whole_folder;
    snprintf(pattern->folder, PATH_MAX, "%.*s%s", (int)length, text, whole_folder ? "/*" : "");
    const char *name = dlpc_last_name(pattern->folder);
    snprintf(pattern->name, PATH_MAX, "%s", name);
    pattern->folder[name - pattern->folder] = '\0';
}

static bool fits(const char *pattern, const char *name)
{
    static const char *const clutter[] = {".", "..", "Thumbs.db", "desktop.ini", "Icon\r"};
    for (size_t i = 0; i < sizeof clutter / sizeof *clutter; i++)
        if (dlpc_compare_folded(name, clutter[i]) == 0)
            return false;
    return strcmp(pattern, name) == 0 || dlpc_fits_counter(pattern, name, false) ||
           fnmatch(pattern, name, FNM_PERIOD | FNM_NOESCAPE) == 0;
}

static dlpc_status scan_folder(DIR *folder, const file_pattern *pattern, dlpc_path_list *matches,
                               dlpc_error *error)
{
    for (;;) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        if (!entry)
            return errno ? dlpc_fail(error, DLPC_BAD_INPUT, "cannot read the folder: %s",
                                     strerror(errno))
                         : DLPC_OK;
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s%s", pattern->folder, entry->d_name);
        if (!fits(pattern->name, entry->d_name) || (pattern->folders_only && !is_folder(path)))
            continue;
        if (matches->count == DLPC_MAX_CLIPS)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "more than %d files match, and an image holds no more clips; frames "
                             "of one clip go under [clip NAME]",
                             DLPC_MAX_CLIPS);
        if (!dlpc_path_list_add(matches, path))
            return dlpc_out_of_memory(error);
    }
}

static int compare_paths(const void *left, const void *right)
{
    return dlpc_compare_by_number(*(char *const *)left, *(char *const *)right);
}

/* One '*' takes the place of everything from the first wildcard or counter to the last. */
static bool add_watched(const file_pattern *pattern, dlpc_path_list *watched)
{
    const char *name = pattern->name;
    const char *end = NULL;
    const char *start = strpbrk(name, WILDCARDS);
    if (start) {
        for (end = name + strlen(name); !strchr(WILDCARDS "]", end[-1]);)
            end--;
    } else {
        start = dlpc_find_counter(name, &end);
    }
    if (!start)
        return true;
    char text[2 * PATH_MAX + 1];
    snprintf(text, sizeof text, "%s%.*s*%s", pattern->folder, (int)(start - name), name, end);
    return dlpc_path_list_add(watched, text);
}

dlpc_status dlpc_pattern_match(const char *pattern, dlpc_path_list *matches,
                               dlpc_path_list *watched, dlpc_error *error)
{
    file_pattern parts;
    split_pattern(pattern, &parts);
    DIR *folder = opendir(*parts.folder ? parts.folder : ".");
    if (!folder)
        return dlpc_fail(error, DLPC_BAD_INPUT, "no file matches %.600s: its folder: %s; %s",
                         pattern, strerror(errno),
                         strpbrk(parts.folder, WILDCARDS) ? "only the last name may hold wildcards"
                                                          : "check the name");
    const dlpc_status status = scan_folder(folder, &parts, matches, error);
    closedir(folder);
    DLPC_TRY(status);
    if (!matches->count)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "no file matches %.600s; check the pattern, and its letter case", pattern);
    qsort((void *)matches->paths, matches->count, sizeof *matches->paths, compare_paths);
    return add_watched(&parts, watched) ? DLPC_OK : dlpc_out_of_memory(error);
}
