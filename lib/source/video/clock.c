#include "source/video/clock.h"

#include <math.h>

/* A small step back is a misplaced picture, and a larger one starts a new recording. So does a long
 * step forward, in a format whose timestamps may jump. */
#define MAX_STEP_BACK_S 0.25
#define MAX_STEP_FORWARD_S 10
/* Writers that do not know a frame's duration put a millisecond or less. */
#define MAX_PLACEHOLDER_S 0.0011

/* Matroska and FLV round to milliseconds. Undoing that keeps a constant rate constant, so that
 * halving it takes exactly every other picture. */
static double snap_to_rate(const dlpc_video_clock *clock, double time_s)
{
    const double exact_s = round(time_s * clock->nominal_fps) / clock->nominal_fps;
    return fabs(exact_s - time_s) <= fmin(clock->tick_s, 0.001) ? exact_s : time_s;
}

static double usual_gap_s(const dlpc_video_clock *clock)
{
    return clock->gap_s > 0 && clock->running ? clock->gap_s : 1 / clock->nominal_fps;
}

static double next_time_s(dlpc_video_clock *clock, int64_t timestamp)
{
    const double guess_s = clock->started ? clock->now_s + 1 / clock->nominal_fps : 0;
    if (timestamp == DLPC_NO_TIMESTAMP) {
        clock->guessed |= clock->started && !clock->running;
        return guess_s;
    }
    const bool first = !clock->started || clock->last_timestamp == DLPC_NO_TIMESTAMP;
    const double step_s = ((double)timestamp - (double)clock->last_timestamp) * clock->tick_s;
    if (!first && step_s == 0 && !clock->running) {
        clock->guessed = true;
        return guess_s;
    }
    const bool restarts =
        step_s < -MAX_STEP_BACK_S || (clock->may_jump && step_s > MAX_STEP_FORWARD_S);
    if (first || restarts)
        clock->origin_ticks = (double)timestamp - guess_s / clock->tick_s;
    clock->running |= !first && step_s > 0;
    return snap_to_rate(clock, ((double)timestamp - clock->origin_ticks) * clock->tick_s);
}

double dlpc_video_clock_advance(dlpc_video_clock *clock, int64_t timestamp)
{
    const double time_s = fmax(next_time_s(clock, timestamp), clock->now_s);
    if (!clock->started || timestamp != DLPC_NO_TIMESTAMP)
        clock->last_timestamp = timestamp;
    clock->started = true;
    clock->gap_s = time_s - clock->now_s;
    clock->now_s = time_s;
    return time_s;
}

double dlpc_video_clock_end_s(const dlpc_video_clock *clock, int64_t duration)
{
    const double duration_s = (double)duration * clock->tick_s;
    const bool stated = duration_s > MAX_PLACEHOLDER_S && (clock->running || !clock->guessed);
    return snap_to_rate(clock, clock->now_s + (stated ? duration_s : usual_gap_s(clock)));
}
