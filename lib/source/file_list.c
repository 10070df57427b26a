#include "source/file_list.h"

#include "base/counter.h"
#include "base/error.h"
#include "base/paths.h"
#include "source/frame_order.h"
#include "source/input_formats.h"

#include <dirent.h>
#include <errno.h>
#include <libavutil/avstring.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct folder_scan {
    const char *pattern; /* NULL: every picture in the folder */
    const char *folder;  /* empty, or ending in a slash */
    uint32_t skipped;
    char first_skipped[256]; /* by name, since a folder's own order varies */
} folder_scan;

bool dlpc_names_sequence(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? S_ISDIR(status.st_mode)
                                    : dlpc_find_counter(dlpc_last_name(path), NULL) != NULL;
}

static bool is_clutter(const char *name)
{
    return name[0] == '.' || !av_strcasecmp(name, "Thumbs.db") ||
           !av_strcasecmp(name, "desktop.ini") || !strcmp(name, "Icon\r");
}

static bool is_frame(folder_scan *scan, const char *path)
{
    const char *name = dlpc_last_name(path);
    if (scan->pattern)
        return dlpc_fits_counter(scan->pattern, name, true);
    struct stat status;
    if (is_clutter(name) || (stat(path, &status) == 0 && S_ISDIR(status.st_mode)))
        return false;
    if (dlpc_is_picture_file(path))
        return true;
    if (!scan->skipped++ || strcmp(name, scan->first_skipped) < 0)
        av_strlcpy(scan->first_skipped, name, sizeof scan->first_skipped);
    return false;
}

static dlpc_status consider(dlpc_file_list *list, folder_scan *scan, const char *name,
                            dlpc_error *error)
{
    if (list->count == list->capacity) {
        const uint32_t capacity = list->capacity * 2 + 64;
        char **paths = realloc(list->paths, capacity * sizeof *paths);
        if (!paths)
            return dlpc_out_of_memory(error);
        list->paths = paths;
        list->capacity = capacity;
    }
    char *path = av_asprintf("%s%s", scan->folder, name);
    if (!path)
        return dlpc_out_of_memory(error);
    if (is_frame(scan, path))
        list->paths[list->count++] = path;
    else
        av_free(path);
    return DLPC_OK;
}

static dlpc_status scan_folder(dlpc_file_list *list, folder_scan *scan, dlpc_error *error)
{
    DIR *folder = opendir(*scan->folder ? scan->folder : ".");
    int cause = folder ? 0 : errno;
    dlpc_status status = DLPC_OK;
    while (folder && status == DLPC_OK) {
        errno = 0;
        const struct dirent *entry = readdir(folder);
        cause = entry ? 0 : errno;
        if (!entry)
            break;
        status = consider(list, scan, entry->d_name, error);
    }
    if (folder)
        closedir(folder);
    if (cause)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot read the folder: %s; check the name",
                         strerror(cause));
    return status;
}

dlpc_status dlpc_file_list_find(dlpc_file_list *list, const dlpc_input_request *request,
                                dlpc_error *error)
{
    const char *path = request->path;
    struct stat status;
    const char *pattern = dlpc_last_name(path);
    const bool numbered = stat(path, &status) != 0 && dlpc_find_counter(pattern, NULL);
    char *folder = numbered ? av_strndup(path, (size_t)(pattern - path))
                            : av_asprintf("%s%s", path, *pattern ? "/" : "");
    if (!folder)
        return dlpc_out_of_memory(error);
    folder_scan scan = {.pattern = numbered ? pattern : NULL, .folder = folder};
    const dlpc_status scanned = scan_folder(list, &scan, error);
    av_free(folder);
    DLPC_TRY(scanned);
    if (!list->count)
        return dlpc_fail(error, DLPC_BAD_INPUT, "%s",
                         numbered ? "no file has this name or fits it as a pattern; check the name "
                                    "and the number of digits"
                                  : "the folder holds no pictures; name a folder with one picture "
                                    "for each frame, or name the video itself");
    dlpc_frame_gaps gaps;
    DLPC_TRY(dlpc_choose_sequence(list, request, error));
    DLPC_TRY(dlpc_sort_frames(list->paths, list->count, &gaps, error));
    if (scan.skipped)
        dlpc_warn(request->observer, DLPC_WARN_SKIPPED_FILES,
                  "%s: skipped %s, which is not a picture (%u skipped in all)", path,
                  scan.first_skipped, scan.skipped);
    if (gaps.missing)
        dlpc_warn(request->observer, DLPC_WARN_MISSING_FRAMES,
                  "%s: gap in the numbers between %s and %s (%llu missing in all); the clip is "
                  "that many frames shorter",
                  path, dlpc_last_name(list->paths[gaps.first - 1]),
                  dlpc_last_name(list->paths[gaps.first]), (unsigned long long)gaps.missing);
    return DLPC_OK;
}

void dlpc_file_list_free(dlpc_file_list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        av_free(list->paths[i]);
    free(list->paths);
    *list = (dlpc_file_list){0};
}
