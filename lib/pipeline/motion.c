#include "pipeline/motion.h"

#include "pipeline/palette_channels.h"

#include <math.h>
#include <stdlib.h>

enum {
    SAMPLE_EVERY = 7,
    LEAST_MOVING_PICTURES = 4,
    /* Steps of this many frames and of one more look alike. */
    EVEN_STEP_FRAMES = 6,
    /* The seam of a loop counts as no step if it is this many times less than the steps beside it.
     * That leaves room for the noise of video coding. */
    STEP_OVER_SEAM = 20,
};

static bool plays_again(const dlpc_clip_plan *clip)
{
    const dlpc_settings *settings = clip->settings;
    return settings->repeat > 1 || (!settings->repeat && !*settings->then && settings->loop) ||
           strcmp(settings->then, clip->name) == 0;
}

static double squared(double value)
{
    return value * value;
}

/* Without memory for the samples, there is no advice. */
void dlpc_motion_observe(dlpc_motion *motion, const dlpc_clip_plan *clip, const dlpc_work *work)
{
    const size_t count = dlpc_value_count(work->light) / SAMPLE_EVERY;
    const bool is_first = motion->pictures++ == 0;
    motion->frames += work->repeats;
    motion->last_repeats = work->repeats;
    if (is_first && plays_again(clip) && !clip->fade.frames) {
        motion->first = calloc(2 * count + 1, sizeof *motion->first);
        motion->last = motion->first ? motion->first + count : NULL;
        motion->first_repeats = work->repeats;
    }
    motion->last_step = motion->seam = 0;
    for (size_t i = 0; motion->first && i < count; i++) {
        const float value = work->light->values[i * SAMPLE_EVERY];
        if (is_first) {
            motion->first[i] = value;
            motion->first_lit |= value > 0;
        }
        motion->last_step += squared(value - motion->last[i]);
        motion->seam += squared(value - motion->first[i]);
        motion->last[i] = value;
    }
    if (motion->pictures == 2)
        motion->first_step = motion->last_step;
}

/* Whether some step in the clip is a frame longer or shorter than the others. */
static bool judders(double picture_fps, double fps, uint32_t frames)
{
    const double ratio = fmax(picture_fps / fps, fps / picture_fps);
    const double steps = frames * fmin(picture_fps / fps, 1);
    return ratio < EVEN_STEP_FRAMES && fabs(ratio - round(ratio)) * steps >= 0.5;
}

/* The whole multiple or fraction of the source's rate that is nearest to the clip's and has a
 * sequence. A multiple above the clip's rate would only cost light. */
static double steady_fps(const dlpc_clip_plan *clip, double picture_fps)
{
    dlpc_settings settings = *clip->settings;
    dlpc_clip_plan trial = *clip;
    trial.settings = &settings;
    const double fps = settings.fps;
    double best = 0;
    for (int times = 1; times <= EVEN_STEP_FRAMES; times++) {
        settings.fps = picture_fps > fps ? picture_fps / times : picture_fps * times;
        if (settings.fps <= fmax(fps, picture_fps) &&
            (best == 0 || fabs(log(settings.fps / fps)) < fabs(log(best / fps))) &&
            dlpc_light_gain(&trial) > 0)
            best = settings.fps;
    }
    return best;
}

dlpc_motion_result dlpc_motion_judge(const dlpc_motion *motion, const dlpc_clip_plan *clip,
                                     double picture_fps)
{
    const double fps = clip->settings->fps;
    dlpc_motion_result result = {0};
    if (motion->pictures < LEAST_MOVING_PICTURES)
        return result;
    if (picture_fps > 0 && judders(picture_fps, fps, motion->frames - clip->fade.hold)) {
        result.judder_fps = picture_fps;
        result.steady_fps = steady_fps(clip, picture_fps);
    }
    /* A loop that rests at either end, or begins in the dark, shows no stumble. */
    const double step_frames = picture_fps > 0 ? ceil(fps / picture_fps - 0.01) : 1;
    if (motion->first_lit && motion->first_repeats <= step_frames &&
        motion->last_repeats <= step_frames &&
        motion->seam * STEP_OVER_SEAM < fmin(motion->first_step, motion->last_step))
        result.loop_s = (motion->frames - motion->last_repeats) / fps;
    return result;
}

void dlpc_motion_free(dlpc_motion *motion)
{
    free(motion->first);
    motion->first = motion->last = NULL;
}
