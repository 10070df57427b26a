#include "preview/dump/shots.h"

#include "base/error.h"

#include <math.h>
#include <stdlib.h>

uint32_t dlpc_shot_begins(const dlpc_shots *shots, const dlpc_shot *shot, uint32_t play,
                          uint32_t frame)
{
    const uint64_t before = (uint64_t)play * shot->frames + (frame - shot->first_frame);
    return (uint32_t)llround(dlpc_time_after(shot->start_s, before, shot->fps) * shots->fps);
}

static void add_shot(dlpc_shots *shots, dlpc_shot shot)
{
    shot.scale = (dlpc_light_scale){1, 0};
    shots->list[shots->count++] = shot;
}

/* Under ambient light every clip of the image counts, so that separate dumps can be compared. */
static void share_scale(dlpc_shots *shots, const dlpc_image_info *info,
                        const dlpc_dump_request *request)
{
    const bool ground = request->mode == DLPC_DUMP_GROUND;
    double brightest = 0;
    for (uint32_t i = 0; i < (request->ambient ? info->clip_count : shots->count); i++) {
        const uint32_t clip = request->ambient ? i : shots->list[i].clip;
        brightest = fmax(brightest, dlpc_clip_light_of(info, clip, ground).peak);
    }
    const bool lit = request->ambient && request->ambient_lux > 0;
    const double ambient = lit ? request->ambient_lux / request->lumens : 0;
    for (dlpc_shot *shot = shots->list; shot < shots->list + shots->count; shot++)
        shot->scale = dlpc_light_scale_of(dlpc_clip_light_of(info, shot->clip, ground).white,
                                          brightest, ambient);
}

/* The dark is any frame with none of its clip's light. */
static void end_in_the_dark(dlpc_shots *shots)
{
    const dlpc_shot *last = &shots->list[shots->count - 1];
    const uint32_t lit_frames = dlpc_shot_begins(shots, last, last->plays, 0);
    shots->list[shots->count++] = (dlpc_shot){.clip = last->clip,
                                              .frames = 1,
                                              .plays = shots->frames - lit_frames,
                                              .start_s = lit_frames / shots->fps,
                                              .fps = shots->fps,
                                              .scale = {0, last->scale.ambient}};
}

static dlpc_status plan_programme(dlpc_shots *shots, const dlpc_image *image,
                                  const dlpc_dump_request *request, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    dlpc_programme programme;
    dlpc_follow(info, request->clip, &programme);
    if (programme.frames > DLPC_MAX_FRAMES)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: what follows clip %s comes to over %d frames; start later with "
                         "--clip, or leave out --follow",
                         dlpc_image_path(image), info->clips[request->clip].name, DLPC_MAX_FRAMES);
    *shots = (dlpc_shots){.list = calloc(programme.clip_count + 1, sizeof *shots->list),
                          .fps = programme.fps,
                          .frames = (uint32_t)programme.frames};
    if (!shots->list)
        return dlpc_out_of_memory(error);
    for (uint32_t i = 0; i < programme.clip_count; i++) {
        const dlpc_followed_clip *followed = &programme.clips[i];
        const dlpc_clip_info *clip = &info->clips[followed->clip];
        add_shot(shots, (dlpc_shot){.clip = followed->clip,
                                    .frames = clip->frames,
                                    .plays = followed->plays,
                                    .start_s = followed->start_s,
                                    .fps = clip->fps});
    }
    if (request->ambient || shots->count > 1)
        share_scale(shots, info, request);
    if (programme.ending == DLPC_ENDS_DARK)
        end_in_the_dark(shots);
    return DLPC_OK;
}

dlpc_status dlpc_shots_plan(dlpc_shots *shots, const dlpc_image *image,
                            const dlpc_dump_request *request, dlpc_error *error)
{
    if (request->follow)
        return plan_programme(shots, image, request, error);
    const dlpc_image_info *info = dlpc_image_describe(image);
    *shots = (dlpc_shots){.list = calloc(1, sizeof *shots->list),
                          .fps = info->clips[request->clip].fps,
                          .frames = request->frames};
    if (!shots->list)
        return dlpc_out_of_memory(error);
    add_shot(shots, (dlpc_shot){.clip = request->clip,
                                .first_frame = request->first_frame,
                                .frames = request->frames,
                                .plays = 1,
                                .fps = shots->fps});
    if (request->ambient)
        share_scale(shots, info, request);
    return DLPC_OK;
}
