/* Turns a video's timestamps, whatever their flaws, into times that start at 0 and never fall. */
#ifndef DLPC_SOURCE_VIDEO_CLOCK_H
#define DLPC_SOURCE_VIDEO_CLOCK_H

#include <stdbool.h>
#include <stdint.h>

#define DLPC_NO_TIMESTAMP INT64_MIN

/* The caller sets the first three members, and leaves the others 0. */
typedef struct dlpc_video_clock {
    double tick_s;
    double nominal_fps;
    bool may_jump; /* timestamps may jump forwards where recordings were joined, as in MPEG-TS */
    bool started;
    bool running; /* the timestamps have advanced at least once */
    bool guessed; /* a time was made up, and no timestamp had advanced until then */
    int64_t last_timestamp;
    double origin_ticks; /* the timestamp of time 0 */
    double now_s;        /* the last picture's time */
    double gap_s;        /* from the picture before it */
} dlpc_video_clock;

/* The time of the next picture. */
double dlpc_video_clock_advance(dlpc_video_clock *clock, int64_t timestamp);

/* When the last picture ends, given its own duration in ticks, or 0. */
double dlpc_video_clock_end_s(const dlpc_video_clock *clock, int64_t duration);

#endif
