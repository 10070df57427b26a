#include "preview/dump/folder.h"

#include "base/error.h"
#include "dlpc/output.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define FRAME_NAME "frame-%05u%s"

enum {
    MAX_NAME_BYTES = 64 /* what a dump adds to its folder's path */
};

typedef struct file_id {
    uint64_t device;
    uint64_t inode;
} file_id;

typedef struct listing {
    dlpc_buffer replaced; /* of file_id */
    uint32_t stale_files;
    uint32_t first_stale; /* frame numbers */
    uint32_t last_stale;
} listing;

static dlpc_status unusable(const char *path, int cause, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_CANNOT_WRITE,
                     "%s: cannot use it as a folder: %s; choose another place", path,
                     strerror(cause));
}

dlpc_status dlpc_folder_create(const char *path, dlpc_error *error)
{
    char parent[PATH_MAX];
    const size_t length = strlen(path);
    if (length + MAX_NAME_BYTES >= sizeof parent)
        return unusable(path, ENAMETOOLONG, error);
    struct stat found;
    for (size_t end = 1; end <= length; end++) {
        if (path[end] != '/' && path[end] != '\0')
            continue;
        snprintf(parent, sizeof parent, "%.*s", (int)end, path);
        if (stat(parent, &found) != 0 && mkdir(parent, 0777) != 0 && errno != EEXIST)
            return unusable(path, errno, error);
    }
    if (stat(path, &found) != 0)
        return unusable(path, errno, error);
    return S_ISDIR(found.st_mode) ? DLPC_OK : unusable(path, ENOTDIR, error);
}

dlpc_status dlpc_dump_check_target(const dlpc_image *image, const dlpc_dump_request *request,
                                   const char *path, dlpc_error *error)
{
    for (uint32_t i = 0; i < request->input_count; i++)
        DLPC_TRY(dlpc_output_check_distinct(path, request->inputs[i], error));
    return dlpc_output_check_distinct(path, dlpc_image_path(image), error);
}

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

static void note_entry(listing *found, const dlpc_frame_names *names, int folder, const char *name)
{
    uint32_t frame = 0;
    struct stat file;
    if (!is_frame_name(name, &frame) || fstatat(folder, name, &file, 0) != 0)
        return;
    if (will_write(names, frame, name)) {
        const file_id id = {file.st_dev, file.st_ino};
        dlpc_buffer_append(&found->replaced, (const uint8_t *)&id, sizeof id);
        return;
    }
    found->stale_files++;
    found->first_stale = frame < found->first_stale ? frame : found->first_stale;
    found->last_stale = frame > found->last_stale ? frame : found->last_stale;
}

static int compare_ids(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(file_id));
}

/* The inputs may be a long image sequence, so they are looked up in a sorted list. */
static dlpc_status check_inputs(const dlpc_image *image, const dlpc_dump_request *request,
                                const dlpc_buffer *replaced, dlpc_error *error)
{
    const size_t count = replaced->bytes / sizeof(file_id);
    if (replaced->failed)
        return dlpc_out_of_memory(error);
    if (!count)
        return DLPC_OK;
    qsort(replaced->data, count, sizeof(file_id), compare_ids);
    for (uint32_t i = 0; i <= request->input_count; i++) {
        const char *input = i < request->input_count ? request->inputs[i] : dlpc_image_path(image);
        struct stat file;
        if (!input || stat(input, &file) != 0)
            continue;
        const file_id id = {file.st_dev, file.st_ino};
        if (bsearch(&id, replaced->data, count, sizeof id, compare_ids))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s: a frame would replace the input %s; choose another folder",
                             request->output, input);
    }
    return DLPC_OK;
}

dlpc_status dlpc_folder_check(const dlpc_image *image, const dlpc_dump_request *request,
                              const dlpc_frame_names *names, dlpc_observer *observer,
                              size_t *replaced, dlpc_error *error)
{
    DIR *folder = opendir(request->output);
    if (!folder)
        return unusable(request->output, errno, error);
    listing found = {.first_stale = UINT32_MAX};
    for (const struct dirent *entry; (entry = readdir(folder));)
        note_entry(&found, names, dirfd(folder), entry->d_name);
    closedir(folder);
    *replaced = found.replaced.bytes / sizeof(file_id);
    const dlpc_status status = check_inputs(image, request, &found.replaced, error);
    dlpc_buffer_free(&found.replaced);
    if (status == DLPC_OK && found.stale_files)
        dlpc_warn(observer,
                  "%s also holds %u stale file%s from an earlier dump (frames %u to %u), left in "
                  "place; remove them or use an empty folder",
                  request->output, found.stale_files, found.stale_files == 1 ? "" : "s",
                  found.first_stale, found.last_stale);
    return status;
}

dlpc_status dlpc_save_file(const char *path, const dlpc_buffer *content, dlpc_error *error)
{
    dlpc_output *output = NULL;
    DLPC_TRY(dlpc_output_open(&output, path, error));
    const dlpc_status status = dlpc_output_write(output, content->data, content->bytes, error);
    if (status == DLPC_OK)
        return dlpc_output_commit(&output, false, error);
    dlpc_output_discard(&output);
    return status;
}

dlpc_status dlpc_folder_save_frame(const char *folder, uint32_t frame, const char *ending,
                                   const dlpc_buffer *content, dlpc_error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" FRAME_NAME, folder, frame, ending);
    return dlpc_save_file(path, content, error);
}
