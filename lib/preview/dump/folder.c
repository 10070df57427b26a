#include "preview/dump/folder.h"

#include "base/error.h"
#include "formats/ihex/guard.h"

#include <dirent.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define FRAME_NAME "frame-%05u%s"

enum {
    MAX_NAME_BYTES = 64 /* what a dump adds to its folder's path */
};

/* Whether any dump could have written a file of this name. */
static bool is_frame_name(const char *name, uint32_t *frame)
{
    static const char start[] = "frame-";
    if (strncmp(name, start, sizeof start - 1) != 0)
        return false;
    const char *number = name + sizeof start - 1;
    const size_t digits = strspn(number, "0123456789");
    const char *extension = strrchr(name, '.');
    if (digits < 5 || digits > 6 || !extension || strcmp(extension, ".png") != 0)
        return false;
    *frame = (uint32_t)strtoul(number, NULL, 10);
    return true;
}

static bool will_write(const dlpc_frame_names *names, uint32_t frame, const char *name)
{
    if (frame < names->first || frame - names->first >= names->frames)
        return false;
    for (uint32_t i = 0; i < names->ending_count; i++) {
        char written[MAX_NAME_BYTES];
        snprintf(written, sizeof written, FRAME_NAME, frame, names->endings[i]);
        if (strcmp(written, name) == 0)
            return true;
    }
    return false;
}

void dlpc_folder_warn_of_stale(const char *path, const dlpc_frame_names *names,
                               dlpc_observer *observer)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    uint32_t files = 0;
    uint32_t first = UINT32_MAX;
    uint32_t last = 0;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        uint32_t frame = 0;
        if (!is_frame_name(entry->d_name, &frame) || will_write(names, frame, entry->d_name))
            continue;
        files++;
        first = frame < first ? frame : first;
        last = frame > last ? frame : last;
    }
    closedir(folder);
    if (files)
        dlpc_warn(observer, DLPC_WARN_STALE_FILES,
                  "%s also holds %u stale file%s from an earlier dump (frames %u to %u), left in "
                  "place; remove them or use an empty folder",
                  path, files, files == 1 ? "" : "s", first, last);
}

dlpc_status dlpc_save_file(dlpc_outputs *outputs, const char *path, const dlpc_buffer *content,
                           dlpc_error *error)
{
    dlpc_output *output = NULL;
    DLPC_TRY(dlpc_outputs_open(outputs, &output, path, DLPC_OUTPUT_PREVIEW, error));
    DLPC_TRY(dlpc_output_write(output, content->data, content->bytes, error));
    return dlpc_outputs_close(outputs, output, error);
}

dlpc_status dlpc_folder_save_frame(dlpc_outputs *outputs, const char *folder, uint32_t frame,
                                   const char *ending, const dlpc_buffer *content,
                                   dlpc_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" FRAME_NAME, folder, frame, ending);
    return dlpc_save_file(outputs, path, content, error);
}
