/* Notices what will surprise a designer while a clip goes by, and warns of it once. */
#ifndef DLPC_PIPELINE_ADVICE_H
#define DLPC_PIPELINE_ADVICE_H

#include "base/clip_plan.h"
#include "base/frame.h"
#include "base/light.h"
#include "dlpc/error.h"
#include "dlpc/look.h"

enum {
    DLPC_NEAR_BLACK_CODE = 24
};

/* Start from {0}. */
typedef struct dlpc_advice {
    double least_enlargement; /* mirrors across one source pixel */
    uint32_t width;           /* of that picture */
    uint32_t height;
    bool lit; /* some mirror has turned on */
    uint32_t pictures;
    uint32_t frames;
    uint32_t black_frames; /* those that lost black artwork */
    double lost_black;     /* the sum of their shares */
    /* Pictures by the code that covers their near-black background; 0 for those that have none. */
    uint32_t backgrounds[DLPC_NEAR_BLACK_CODE + 1];
} dlpc_advice;

void dlpc_advice_observe(dlpc_advice *advice, const dlpc_frame *frame, uint32_t repeats,
                         const dlpc_light *light, const dlpc_clip_plan *clip);
void dlpc_advice_give(const dlpc_advice *advice, const dlpc_clip_plan *clip,
                      dlpc_observer *observer);

/* As dlpc_clip_result has it. */
double dlpc_advice_lost_black(const dlpc_advice *advice);

/* Warns if the clip will look coarse at the quality that it was packed at. */
void dlpc_warn_of_dither(const dlpc_clip_plan *clip, double quality, dlpc_look look,
                         dlpc_observer *observer);

#endif
