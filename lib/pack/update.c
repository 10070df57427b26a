/* Turns a request to update an image into a job and a list of clips. */
#include "dlpc/update.h"

#include "base/error.h"
#include "dlpc/target.h"
#include "pack/build.h"
#include "pack/check.h"
#include "pack/list.h"

#include <inttypes.h>
#include <stdlib.h>

/* The image's settings, with those that steer one run taken from `asked`. */
static dlpc_settings run_settings(const dlpc_image_info *info, const dlpc_settings *asked)
{
    dlpc_settings settings = info->settings;
    settings.format = asked->format;
    settings.pad = asked->pad;
    settings.strict = asked->strict;
    return settings;
}

/* The request's settings, with all that the image decides taken from the image. */
static dlpc_status settle_settings(const dlpc_image *image, const dlpc_update_request *request,
                                   dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_image_info *info = &image->info;
    *settings = request->clip_name ? request->settings : run_settings(info, &request->settings);
    settings->target = info->target;
    if (dlpc_target_capabilities(info->target)->records_settings)
        dlpc_take_shared_settings(settings, &info->settings);
    settings->flash = info->settings.flash;
    settings->flash.bytes = request->settings.flash.bytes;
    if (!request->convert)
        settings->format = image->format;
    const uint64_t bytes = settings->pad ? info->file_bytes : info->image_bytes;
    if (bytes > settings->flash.bytes)
        return dlpc_fail(error, DLPC_NO_FIT,
                         "%s: it takes %" PRIu64 " bytes and the flash holds %" PRIu64
                         "; give the flash's real size with --flash-size",
                         image->path, bytes, settings->flash.bytes);
    return DLPC_OK;
}

dlpc_settings dlpc_update_settings(const dlpc_image *image, const char *clip_name,
                                   bool keep_settings)
{
    uint32_t index = 0;
    dlpc_error unused;
    if (!clip_name || dlpc_image_find_clip(image, clip_name, &index, &unused) != DLPC_OK)
        return image->info.settings;
    dlpc_settings settings =
        keep_settings ? image->info.clips[index].settings : image->info.settings;
    settings.loop = image->info.clips[index].loop;
    return settings;
}

dlpc_status dlpc_update(const dlpc_image *image, const dlpc_update_request *request,
                        dlpc_observer *observer, dlpc_update_result *result, dlpc_error *error)
{
    *result = (dlpc_update_result){0};
    if (!request->output)
        return dlpc_fail(error, DLPC_BAD_USAGE, "an update needs an output");
    dlpc_job_clip clip = {.name = (char *)request->clip_name,
                          .source = (char *)request->clip_source};
    dlpc_job job = {.clips = &clip,
                    .clip_count = clip.name != NULL,
                    .metadata = (dlpc_metadata *)request->metadata,
                    .metadata_count = request->metadata_count,
                    .output = (char *)request->output};
    dlpc_plan plan = {.job = &job,
                      .old = image,
                      .updating = true,
                      .reclaim = request->reclaim,
                      .keep_settings = request->keep_settings,
                      .observer = observer,
                      .reviewer = request->reviewer};
    DLPC_TRY(settle_settings(image, request, &job.settings, error));
    clip.settings = job.settings;
    DLPC_TRY(dlpc_list_update(&plan, request, &job.autoplay, error));
    for (uint32_t i = 0; i < plan.listed_count; i++) {
        result->added |= plan.listed[i].old < 0;
        result->renumbered += plan.listed[i].old > (int32_t)i;
    }
    dlpc_pack_result packed = {0};
    const dlpc_status status = dlpc_build(&plan, request->layout, &packed, result, error);
    if (status == DLPC_OK)
        result->clip = packed.clips[0];
    dlpc_pack_result_free(&packed);
    return status;
}

void dlpc_update_result_free(dlpc_update_result *result)
{
    free(result->regions);
    *result = (dlpc_update_result){0};
}
