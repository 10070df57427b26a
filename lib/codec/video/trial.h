/* One block while its coding is chosen. */
#ifndef DLPC_CODEC_VIDEO_TRIAL_H
#define DLPC_CODEC_VIDEO_TRIAL_H

#include "codec/video/analysis.h"
#include "codec/video/writer.h"
#include "dlpc/settings.h"

/* What all blocks of a picture share. */
typedef struct dlpc_picture_task {
    const dlpc_video_kernels *kernels;
    dlpc_video_shape shape;
    dlpc_eye eye;
    dlpc_effort effort;
    const dlpc_prices *prices;
    const dlpc_analysed *source;
    const dlpc_video_picture *before; /* as decoded; NULL for a key picture */
    const dlpc_video_picture *picture;
    float step_codes; /* for a block that one frame shows */
    uint32_t step;    /* the nearest that a picture record can state */
    bool exact;       /* it is a rest plane: black and white, with no mirror wrong */
} dlpc_picture_task;

typedef struct dlpc_coding {
    dlpc_video_block block;
    dlpc_video_levels levels;
} dlpc_coding;

typedef struct dlpc_block_trial {
    const dlpc_picture_task *task;
    const dlpc_video_history *history;
    dlpc_video_spot spot;
    dlpc_block_aim aim;
    float mean_slope;
    float lambda;         /* the visible error that a bit is worth */
    uint8_t refinement;   /* that suits it */
    bool has_flat_colour; /* some mirrors must be this colour, within their leeway */
    uint8_t colour[DLPC_VIDEO_CHANNELS];
    float least_cost;
    dlpc_coding *best;
    dlpc_video_codes codes; /* of the best */
} dlpc_block_trial;

/* The step at an index is DLPC_VIDEO_STEP_OFFSET + that index, times this. */
static inline float dlpc_step_unit(uint32_t picture_step, uint32_t refinement, uint32_t component)
{
    enum {
        UNROUNDED = 64
    };
    return (float)dlpc_video_step(picture_step, refinement, component,
                                  UNROUNDED - DLPC_VIDEO_STEP_OFFSET) /
           UNROUNDED;
}

/* A picture's step as one figure: that of the grey component at a low frequency, in codes. */
static inline float dlpc_step_codes(uint32_t picture_step)
{
    const float codes_per_unit = 7.0F / 3;
    return codes_per_unit * dlpc_step_unit(picture_step, 0, 0);
}

/* Fills the aim's leeway, and the flat colour. */
void dlpc_find_flat_colour(dlpc_block_trial *trial);

/* Gives the block a mask in the flat colour. Its prediction and residual must be set. */
void dlpc_choose_mask(const dlpc_block_trial *trial, dlpc_video_block *block,
                      const dlpc_video_codes *predicted);

/* Fills the levels for this residual. Returns false if all are 0. */
bool dlpc_choose_levels(const dlpc_block_trial *trial, dlpc_coding *coding,
                        const dlpc_block_values *residual);

/* Chooses a block's coding, and stores its codes in the task's picture. `settled` is the lambda
 * at which the same source was last skipped, or 0, and is updated. */
void dlpc_choose_block(const dlpc_picture_task *task, const dlpc_video_history *history,
                       dlpc_video_spot spot, float *settled, dlpc_coding *best);

#endif
