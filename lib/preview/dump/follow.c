/* What the module plays by itself. The rules are those of the player's DLPC_PLAY_AS_PACKED. */
#include "preview/dump/shots.h"

#include <math.h>

static const double most_repeating_s = 30;
static const double least_endless_s = 3;
static const double dark_s = 0.5;

/* Two plays show the seam between them. */
enum {
    LEAST_PLAYS = 2
};

static bool is_held(const dlpc_clip_info *clip)
{
    return !clip->repeat && clip->frames == 1;
}

static uint32_t plays_of(const dlpc_clip_info *clip)
{
    const double plays_per_s = clip->fps / clip->frames;
    if (clip->repeat)
        return (uint32_t)fmin(clip->repeat,
                              fmax(floor(most_repeating_s * plays_per_s), LEAST_PLAYS));
    if (clip->loop || is_held(clip))
        return (uint32_t)fmax(ceil(least_endless_s * plays_per_s), LEAST_PLAYS);
    return 1;
}

/* Whether the newest clip closes a cycle that has gone on for long enough. */
static bool cycle_is_shown(const dlpc_programme *programme, double end_s)
{
    const uint32_t last = programme->clip_count - 1;
    for (uint32_t i = 0; i < last; i++)
        if (programme->clips[i].clip == programme->clips[last].clip)
            return end_s - programme->clips[i].start_s >= least_endless_s;
    return false;
}

/* Lists the clips, and returns the time at which the last one ends. */
static double walk(const dlpc_image_info *info, uint32_t index, dlpc_programme *programme)
{
    for (double at_s = 0;;) {
        const dlpc_clip_info *clip = &info->clips[index];
        const uint32_t plays = plays_of(clip);
        programme->clips[programme->clip_count++] = (dlpc_followed_clip){index, plays, at_s};
        at_s = dlpc_time_after(at_s, (uint64_t)plays * clip->frames, clip->fps);
        if (!clip->repeat || clip->then < 0) {
            programme->ending = is_held(clip)                 ? DLPC_ENDS_HELD
                                : clip->loop && !clip->repeat ? DLPC_ENDS_LOOPING
                                                              : DLPC_ENDS_DARK;
            return at_s;
        }
        if (cycle_is_shown(programme, at_s) || programme->clip_count > DLPC_MAX_CLIPS) {
            programme->ending = DLPC_ENDS_LOOPING;
            return at_s;
        }
        index = (uint32_t)clip->then;
    }
}

void dlpc_follow(const dlpc_image_info *info, uint32_t clip, dlpc_programme *programme)
{
    *programme = (dlpc_programme){0};
    const double end_s = walk(info, clip, programme);
    /* A held still looks the same at any rate, so it does not make the others judder. */
    for (uint32_t i = 0; i < programme->clip_count; i++) {
        const dlpc_clip_info *shown = &info->clips[programme->clips[i].clip];
        if (i == 0 || !is_held(shown))
            programme->fps = fmax(programme->fps, shown->fps);
    }
    programme->frames = (uint64_t)llround(end_s * programme->fps);
    if (programme->ending == DLPC_ENDS_DARK)
        programme->frames += (uint64_t)ceil(dark_s * programme->fps);
}
