/* Checks a request, and hands it to its kind of dump. */
#include "preview/dump/dump.h"

#include "base/error.h"
#include "preview/dump/folder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    MAX_STEM_BYTES = 200 /* leaves room for a number in a file name of 255 bytes */
};

typedef struct folder_name {
    char text[MAX_STEM_BYTES + 16];
} folder_name;

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

static dlpc_status check_clip(const dlpc_image *image, const dlpc_dump_request *request,
                              dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    const char *path = dlpc_image_path(image);
    if (request->clip >= info->clip_count)
        return dlpc_fail(error, DLPC_BAD_USAGE, "%s: there is no clip number %u; it has %u clips",
                         path, request->clip, info->clip_count);
    const dlpc_clip_info *clip = &info->clips[request->clip];
    if (request->mode != DLPC_DUMP_PLANES && !dlpc_sequence_of_clip(image, request->clip))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: a stock image does not say which colour and weight each plane has. "
                         "Find them with 'dlpc-pack pattern' and 'dlpc-pack learn', and give the "
                         "result as --preset; --mode planes works without",
                         path);
    if (request->mode == DLPC_DUMP_GROUND && !dlpc_has_mount(&info->settings))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image records no mount, so its ground is not known; %s "
                         "--mount-height, --mount-tilt and --throw-ratio, or use --mode preview",
                         path,
                         info->target == DLPC_TARGET_STOCK ? "give its --preset the keys for"
                                                           : "pack it with");
    if (clip->erased || !clip->frames)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "%s: clip %s is erased or not in the file; choose another with --clip",
                         path, clip->name);
    if (request->first_frame >= clip->frames ||
        request->frames > clip->frames - request->first_frame)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: clip %s has frames 0 to %u; keep --frames within 0:%u", path,
                         clip->name, clip->frames - 1, clip->frames - 1);
    return DLPC_OK;
}

static dlpc_status check_zoom(const dlpc_part *part, const dlpc_dump_request *request,
                              dlpc_error *error)
{
    if (request->zoom > 1 && request->mode != DLPC_DUMP_PREVIEW)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--zoom needs --mode preview");
    const uint64_t pixels = (uint64_t)part->picture_width * part->picture_height;
    uint32_t most = DLPC_MAX_ZOOM;
    while (most > 1 && pixels * most * most > DLPC_MAX_PICTURE_PIXELS)
        most--;
    if (request->zoom > most)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--zoom %u makes too large a picture; the most for the %s is %u",
                         request->zoom, part->name, most);
    return DLPC_OK;
}

static dlpc_status dump_clip(dlpc_outputs *outputs, dlpc_image *image, dlpc_dump_request request,
                             bool as_video, dlpc_observer *observer, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    DLPC_TRY(check_clip(image, &request, error));
    DLPC_TRY(check_zoom(&info->settings.part, &request, error));
    DLPC_TRY(dlpc_outputs_check_place(outputs, request.output, error));
    if (!request.frames)
        request.frames = info->clips[request.clip].frames - request.first_frame;
    if (as_video)
        return dlpc_dump_video(outputs, image, &request, observer, error);
    DLPC_TRY(dlpc_outputs_add_folder(outputs, request.output, error));
    if (request.mode == DLPC_DUMP_DUTY)
        return dlpc_dump_duty(outputs, image, &request, observer, error);
    return dlpc_dump_frames(outputs, image, &request, observer, error);
}

static dlpc_outputs outputs_for(const dlpc_image *image, const dlpc_dump_request *request)
{
    dlpc_outputs outputs = {0};
    dlpc_outputs_protect(&outputs, dlpc_image_path(image));
    for (uint32_t i = 0; i < request->input_count; i++)
        dlpc_outputs_protect(&outputs, request->inputs[i]);
    return outputs;
}

dlpc_status dlpc_dump(dlpc_image *image, const dlpc_dump_request *request, dlpc_observer *observer,
                      dlpc_error *error)
{
    static const char *const other_files[] = {".png", ".gif", ".mov", ".mkv", ".webm", ".avi"};
    for (size_t i = 0; i < sizeof other_files / sizeof *other_files; i++)
        if (has_extension(request->output, other_files[i]))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s: a dump is a folder of PNG files or an .mp4 video; give -o a "
                             "folder's name, or one that ends in .mp4",
                             request->output);
    const bool as_video = has_extension(request->output, ".mp4");
    if (as_video && !dlpc_is_view(request->mode))
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "%s: only --mode preview and ground can be a video; give -o a folder's name",
            request->output);
    dlpc_outputs outputs = outputs_for(image, request);
    return dlpc_outputs_end(&outputs,
                            dump_clip(&outputs, image, *request, as_video, observer, error), error);
}

/* A name that stays inside its folder, is not hidden, and suits Windows as well. */
static void make_safe(char *safe, const char *name)
{
    size_t length = strnlen(name, MAX_STEM_BYTES);
    while (length > 0 && ((uint8_t)name[length] & 0xC0) == 0x80)
        length--; /* to the start of a UTF-8 character */
    for (size_t i = 0; i < length; i++) {
        const bool unsafe = (uint8_t)name[i] < ' ' || strchr("/\\:*?\"<>|\x7F", name[i]) ||
                            ((i == 0 || i == length - 1) && strchr(". ", name[i]));
        safe[i] = (char)(unsafe ? '_' : name[i]);
    }
    if (!length)
        safe[length++] = '_';
    safe[length] = '\0';
}

/* Letter case does not set names apart, as on some disks it does not. */
static bool is_taken(const folder_name *names, uint32_t clip)
{
    for (uint32_t i = 0; i < clip; i++)
        if (strcasecmp(names[i].text, names[clip].text) == 0)
            return true;
    return false;
}

static dlpc_status dump_into_subfolder(dlpc_outputs *outputs, dlpc_image *image,
                                       dlpc_dump_request request, folder_name *names,
                                       dlpc_observer *observer, dlpc_error *error)
{
    char *name = names[request.clip].text;
    make_safe(name, dlpc_image_describe(image)->clips[request.clip].name);
    const size_t stem = strlen(name);
    for (uint32_t number = 2; is_taken(names, request.clip); number++)
        snprintf(name + stem, sizeof names->text - stem, "-%u", number);
    dlpc_buffer path = {0};
    dlpc_buffer_printf(&path, "%s/%s", request.output, name);
    request.output = (const char *)path.data;
    const dlpc_status status = path.failed
                                   ? dlpc_out_of_memory(error)
                                   : dump_clip(outputs, image, request, false, observer, error);
    dlpc_buffer_free(&path);
    return status;
}

dlpc_status dlpc_dump_clips_into(dlpc_outputs *outputs, dlpc_image *image,
                                 const dlpc_dump_request *request, dlpc_observer *observer,
                                 dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_dump_request one = *request;
    one.clip = 0;
    if (info->clip_count <= 1)
        return dump_clip(outputs, image, one, false, observer, error);
    DLPC_TRY(dlpc_outputs_add_folder(outputs, request->output, error));
    dlpc_folder_warn_of_stale(request->output, &(dlpc_frame_names){0}, observer);
    folder_name *names = calloc(info->clip_count, sizeof *names);
    if (!names)
        return dlpc_out_of_memory(error);
    dlpc_status status = DLPC_OK;
    for (; status == DLPC_OK && one.clip < info->clip_count; one.clip++)
        if (!info->clips[one.clip].erased)
            status = dump_into_subfolder(outputs, image, one, names, observer, error);
    free(names);
    return status;
}

dlpc_status dlpc_dump_clips(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error)
{
    dlpc_outputs outputs = outputs_for(image, request);
    return dlpc_outputs_end(&outputs,
                            dlpc_dump_clips_into(&outputs, image, request, observer, error), error);
}
