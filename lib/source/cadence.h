/* Decides how many output frames a picture reaches. When a rate is halved, every second change of
 * picture falls on the middle of a frame, and the least error in its time would put it now before
 * the middle and now after. So in a steady source with such errors, it stays on the same side. */
#ifndef DLPC_SOURCE_CADENCE_H
#define DLPC_SOURCE_CADENCE_H

#include <stdbool.h>
#include <stdint.h>

/* Times that differ by less than this differ only by the rounding of arithmetic. */
#define DLPC_SAME_TIME_S 1e-6

/* Start from {0}. */
typedef struct dlpc_cadence {
    double last_s;  /* how long the last picture lasted */
    double usual_s; /* a running mean of that, since the last change of pace */
    double shortest_s;
    double longest_s;
    bool finer_than_gif; /* some picture did not last whole hundredths of a second */
    uint32_t wobbles;    /* pictures that lasted nearly as long as the one before, but not quite */
    uint32_t pace_changes; /* pictures that lasted much longer or shorter than the one before */

    /* The last change of picture that came near the middle of a frame. */
    bool has_tie;
    bool tie_is_late; /* it was taken to come after the middle */
    double tie_s;
    double tie_offset_s; /* from the middle */
} dlpc_cadence;

/* The number of output frames whose middle comes before `elapsed_s`. A middle that falls on a
 * change of picture takes the new one. */
double dlpc_frames_before(double fps, double elapsed_s);

/* Notes how long the next picture lasts. */
void dlpc_cadence_add(dlpc_cadence *cadence, double seconds);

/* As dlpc_frames_before(), for the end of that picture. */
double dlpc_cadence_frames(dlpc_cadence *cadence, double fps, double elapsed_s);

#endif
