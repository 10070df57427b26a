/* Notices judder, and a loop that shows its first frame twice, while a clip goes by. */
#ifndef DLPC_PIPELINE_MOTION_H
#define DLPC_PIPELINE_MOTION_H

#include "pipeline/pipeline.h"

/* Start from {0}. */
typedef struct dlpc_motion {
    uint32_t pictures;
    uint32_t frames;
    /* For a loop: samples of its first picture's light, and of its latest one's. */
    float *first;
    float *last;
    bool first_lit;
    /* Sums of squared differences: of the second picture from the first, of the latest from the one
     * before it, and of the latest from the first. */
    double first_step;
    double last_step;
    double seam;
    uint32_t first_repeats;
    uint32_t last_repeats;
} dlpc_motion;

void dlpc_motion_observe(dlpc_motion *motion, const dlpc_clip_plan *clip, const dlpc_work *work);

/* `picture_fps` is what dlpc_source_picture_fps() gave. */
dlpc_motion_result dlpc_motion_judge(const dlpc_motion *motion, const dlpc_clip_plan *clip,
                                     double picture_fps);
void dlpc_motion_free(dlpc_motion *motion);

#endif
