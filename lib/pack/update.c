/* Turns a request to update an image into a job and a list of clips. */
#include "dlpc/update.h"

#include "base/error.h"
#include "config/table.h"
#include "dlpc/target.h"
#include "pack/build.h"
#include "pack/list.h"
#include "source/source.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The request's settings, with all that the image decides taken from the image. */
static dlpc_status settle_settings(const dlpc_image *image, const dlpc_update_request *request,
                                   dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_image_info *info = &image->info;
    const bool recorded = dlpc_target_capabilities(info->target)->records_settings;
    const uint32_t for_clip = DLPC_SCOPES_OF_CLIP | (recorded ? 0 : DLPC_SCOPES_OF_IMAGE);
    *settings = info->settings;
    dlpc_settings_copy(settings, &request->settings,
                       DLPC_SCOPE_RUN | (request->clip_name ? for_clip : 0));
    settings->target = info->target;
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
    const bool replaces =
        clip_name && dlpc_image_find_clip(image, clip_name, &index, &unused) == DLPC_OK;
    dlpc_settings settings =
        replaces && keep_settings ? image->info.clips[index].settings : image->info.settings;
    if (replaces)
        settings.loop = image->info.clips[index].loop;
    if (!replaces || image->info.clips[index].then < 0)
        dlpc_settings_clear(&settings, DLPC_NOT_INHERITED);
    return settings;
}

/* An inherited rate is for numbered pictures. Other sources ignore it, and need no warning. */
static void drop_unused_rate(dlpc_job_clip *clip, const dlpc_settings *image)
{
    dlpc_source *source = NULL;
    dlpc_error unused; /* the job's check tells of it */
    if (clip->name && clip->source && image->source.fps > 0 &&
        clip->settings.source.fps == image->source.fps &&
        dlpc_settings_check(&clip->settings, &unused) == DLPC_OK &&
        dlpc_source_open(&source, clip->source, &clip->settings, NULL, &unused) == DLPC_OK &&
        dlpc_source_sequence_fps(source) == 0)
        clip->settings.source.fps = 0;
    dlpc_source_close(&source);
}

/* An error may name an option that the user did not give. */
static void tell_of_inherited(const dlpc_settings *clip, const dlpc_settings *image,
                              dlpc_error *error)
{
    dlpc_settings initial;
    dlpc_settings_reset(&initial);
    const dlpc_key *key = NULL;
    for (size_t i = 0; (key = dlpc_key_at(i)); i++) {
        const size_t length = strlen(error->message);
        if (key->scope == DLPC_SCOPE_SOURCE && strstr(error->message, key->name) &&
            dlpc_setting_differs(key, image, &initial, NULL) &&
            !dlpc_setting_differs(key, image, clip, NULL))
            snprintf(error->message + length, sizeof error->message - length,
                     "; the %s is inherited from the image, and --%s %s clears it", key->name,
                     key->name, key->initial);
    }
}

dlpc_status dlpc_update(const dlpc_image *image, const dlpc_update_request *request,
                        dlpc_observer *observer, dlpc_update_result *result, dlpc_error *error)
{
    *result = (dlpc_update_result){0};
    if (!request->output)
        return dlpc_fail(error, DLPC_BAD_USAGE, "an update needs an output");
    const dlpc_capabilities *can = dlpc_target_capabilities(image->info.target);
    if (request->calibrate && !can->sequences)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: --calibrate does not apply to the %s target: its sequences are "
                         "fixed; leave it out",
                         image->path, can->name);
    dlpc_job_clip clip = {.name = (char *)request->clip_name,
                          .source = (char *)request->clip_source};
    dlpc_job job = {.clips = &clip,
                    .clip_count = clip.name != NULL,
                    .metadata = (dlpc_metadata *)request->metadata,
                    .metadata_count = request->metadata_count,
                    .output = (char *)request->output,
                    .preset = (char *)request->preset,
                    .files = {.manifest = request->manifest, .header = request->header}};
    dlpc_plan plan = {.job = &job,
                      .old = image,
                      .updating = true,
                      .reclaim = request->reclaim,
                      .keep_settings = request->keep_settings,
                      .measurement = request->calibrate,
                      .observer = observer,
                      .reviewer = request->reviewer};
    DLPC_TRY(settle_settings(image, request, &job.settings, error));
    clip.settings = job.settings;
    drop_unused_rate(&clip, &image->info.settings);
    DLPC_TRY(dlpc_list_update(&plan, request, &job.autoplay, error));
    for (uint32_t i = 0; i < plan.listed_count; i++) {
        result->added |= plan.listed[i].old < 0;
        result->renumbered += plan.listed[i].old > (int32_t)i;
    }
    dlpc_pack_result packed = {0};
    const dlpc_status status = dlpc_build(&plan, request, &packed, result, error);
    if (status == DLPC_OK)
        result->clip = packed.clips[0];
    else if (clip.name)
        tell_of_inherited(&clip.settings, &image->info.settings, error);
    result->image = packed.image;
    packed.image = NULL;
    dlpc_pack_result_free(&packed);
    return status;
}

void dlpc_update_result_free(dlpc_update_result *result)
{
    dlpc_image_close(&result->image);
    free(result->regions);
    *result = (dlpc_update_result){0};
}
