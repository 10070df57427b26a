#include "preview/dump/request.h"

#include "base/error.h"
#include "preview/dump/dump.h"
#include "preview/render/light_scale.h"

#include <string.h>
#include <strings.h>

static bool has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

dlpc_status dlpc_dump_form_of(const dlpc_dump_request *request, dlpc_dump_form *form,
                              dlpc_error *error)
{
    static const char *const other_files[] = {".gif", ".mov", ".mkv", ".webm", ".avi"};
    for (size_t i = 0; i < sizeof other_files / sizeof *other_files; i++)
        if (has_extension(request->output, other_files[i]))
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "%s: a dump is a folder of PNG files, one such file or an .mp4 video; "
                             "give -o a folder's name, or one that ends in .png or .mp4",
                             request->output);
    *form = has_extension(request->output, ".mp4")   ? DLPC_FORM_VIDEO
            : has_extension(request->output, ".png") ? DLPC_FORM_PICTURE
                                                     : DLPC_FORM_FOLDER;
    if (*form == DLPC_FORM_VIDEO && !dlpc_is_view(request->mode))
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "%s: only --mode preview and ground can be a video; give -o a folder's name",
            request->output);
    return DLPC_OK;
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

static uint64_t pixels_at(const dlpc_image_info *info, dlpc_dump_mode mode, uint32_t zoom)
{
    const dlpc_screen screen = dlpc_screen_of(&info->settings.part, zoom, 1);
    if (mode != DLPC_DUMP_GROUND)
        return (uint64_t)screen.width * screen.height;
    const dlpc_ground_map map = dlpc_ground_map_of(info, zoom, 1);
    return (uint64_t)map.width * map.height;
}

static dlpc_status check_zoom(const dlpc_image_info *info, const dlpc_dump_request *request,
                              dlpc_error *error)
{
    if (request->zoom <= 1)
        return DLPC_OK;
    if (!dlpc_is_view(request->mode))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--zoom needs --mode preview or ground");
    uint32_t most = DLPC_MAX_ZOOM;
    while (most > 1 && pixels_at(info, request->mode, most) > DLPC_MAX_PICTURE_PIXELS)
        most--;
    if (request->zoom > most)
        return dlpc_fail(
            error, DLPC_BAD_USAGE, "--zoom %u makes too large a picture; the most for %s%s is %u",
            request->zoom, request->mode == DLPC_DUMP_GROUND ? "this " : "the ",
            request->mode == DLPC_DUMP_GROUND ? "ground" : info->settings.part.name, most);
    return DLPC_OK;
}

static dlpc_status check_follow(const dlpc_dump_request *request, dlpc_dump_form form,
                                dlpc_error *error)
{
    if (!dlpc_is_view(request->mode))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--follow needs --mode preview or ground");
    if (request->first_frame || request->frames)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "--follow plays whole clips; leave out either it or --frames");
    if (form == DLPC_FORM_PICTURE)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: --follow makes many frames; give -o a folder's name, or one that "
                         "ends in .mp4",
                         request->output);
    return DLPC_OK;
}

static dlpc_status check_ambient(const dlpc_image *image, const dlpc_dump_request *request,
                                 dlpc_error *error)
{
    if (request->mode != DLPC_DUMP_GROUND)
        return dlpc_fail(error, DLPC_BAD_USAGE, "--ambient needs --mode ground");
    DLPC_TRY(dlpc_check_ambient_lux(request->ambient_lux, error));
    return request->ambient_lux > 0 ? dlpc_check_ambient_lumens(image, request->lumens, error)
                                    : DLPC_OK;
}

dlpc_status dlpc_dump_request_complete(dlpc_dump_request *request, const dlpc_image *image,
                                       dlpc_dump_form form, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    DLPC_TRY(check_clip(image, request, error));
    DLPC_TRY(check_zoom(info, request, error));
    if (request->follow)
        DLPC_TRY(check_follow(request, form, error));
    if (!(request->lumens > 0))
        request->lumens = info->settings.thermal.lumens;
    if (request->ambient)
        DLPC_TRY(check_ambient(image, request, error));
    const dlpc_clip_info *clip = &info->clips[request->clip];
    if (!request->frames)
        request->frames = clip->frames - request->first_frame;
    if (form == DLPC_FORM_PICTURE && request->frames > 1 && request->mode != DLPC_DUMP_DUTY)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: a picture holds one frame, and clip %s has frames 0 to %u; choose "
                         "one, as in --frames %u, or give -o a folder's name, or one that ends in "
                         ".mp4",
                         request->output, clip->name, clip->frames - 1, clip->frames / 2);
    return DLPC_OK;
}
