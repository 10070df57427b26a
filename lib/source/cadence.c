#include "source/cadence.h"

#include <math.h>

/* How far apart the errors of two times may lie: each is rounded to a millisecond, and may be a
 * millisecond early or late. */
#define JITTER_S 0.0031
/* A GIF gives 30 frames a second as 30, 30 and 40 ms, so its errors span 6.7 ms. */
#define GIF_TICK_S 0.01
#define GIF_JITTER_S 0.007
/* A clock of 90 kHz leaves exact rates with durations that differ by less than this. */
#define EXACT_S 2e-5
/* The jitter that is allowed for is at most this share of a picture, and of an output frame. */
#define MAX_JITTER_SHARE 0.38
/* A change is remembered from this many times the jitter, so that a drift crosses over once. */
#define TIE_REACH 1.3
/* Ties come at least with every second frame or picture, and so one that is older is forgotten. */
#define TIE_MEMORY_PERIODS 2.5
#define USUAL_WEIGHT 0.25

double dlpc_frames_before(double fps, double elapsed_s)
{
    return fmax(ceil((elapsed_s - DLPC_SAME_TIME_S) * fps - 0.5), 0);
}

static double jitter_s(const dlpc_cadence *self)
{
    const bool like_gif =
        !self->finer_than_gif && self->longest_s - self->shortest_s < GIF_TICK_S + EXACT_S;
    return like_gif ? GIF_JITTER_S : JITTER_S;
}

void dlpc_cadence_add(dlpc_cadence *cadence, double seconds)
{
    if (seconds <= 0)
        return;
    const bool first = cadence->last_s == 0;
    cadence->finer_than_gif |= fabs(remainder(seconds, GIF_TICK_S)) > EXACT_S;
    cadence->shortest_s = first ? seconds : fmin(cadence->shortest_s, seconds);
    cadence->longest_s = fmax(cadence->longest_s, seconds);
    const double change_s = fabs(seconds - cadence->last_s);
    const bool same_pace = !first && change_s <= 2 * jitter_s(cadence);
    cadence->wobbles += same_pace && change_s > EXACT_S;
    cadence->pace_changes += !first && !same_pace;
    cadence->usual_s += (seconds - cadence->usual_s) * (same_pace ? USUAL_WEIGHT : 1);
    cadence->last_s = seconds;
}

double dlpc_cadence_frames(dlpc_cadence *cadence, double fps, double elapsed_s)
{
    const double frames = dlpc_frames_before(fps, elapsed_s);
    const double frame = floor(elapsed_s * fps);
    const double offset_s = elapsed_s - (frame + 0.5) / fps;
    const double allowed_s =
        fmin(jitter_s(cadence), MAX_JITTER_SHARE * fmin(cadence->usual_s, 1 / fps));
    if (frame < 0 || fabs(offset_s) > TIE_REACH * allowed_s)
        return frames;
    const bool recent =
        cadence->has_tie &&
        elapsed_s - cadence->tie_s < TIE_MEMORY_PERIODS * fmax(cadence->usual_s, 1 / fps);
    const bool as_before = recent && cadence->wobbles > cadence->pace_changes &&
                           fabs(offset_s) <= allowed_s &&
                           fabs(offset_s - cadence->tie_offset_s) <= allowed_s;
    if (!as_before)
        cadence->tie_is_late = frames > frame;
    cadence->has_tie = true;
    cadence->tie_s = elapsed_s;
    cadence->tie_offset_s = offset_s;
    return frame + cadence->tie_is_late;
}
