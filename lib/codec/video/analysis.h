/* What is known of a source picture before it is coded: its codes, and for each block its motion
 * and how much later pictures will copy of it. */
#ifndef DLPC_CODEC_VIDEO_ANALYSIS_H
#define DLPC_CODEC_VIDEO_ANALYSIS_H

#include "codec/video/kernels.h"

enum {
    DLPC_LONGEST_VECTOR = 120
};

typedef struct dlpc_block_facts {
    int8_t vector[2];
    bool flat;      /* its mirrors are all of one colour */
    bool unchanged; /* since the picture before */
    float change;   /* the mean square of what motion does not explain, in codes */
    float worth;    /* the frames that will show it, counted by how much of it they keep */
} dlpc_block_facts;

/* One actuator position's. */
typedef struct dlpc_analysed {
    dlpc_video_picture picture;
    dlpc_video_picture grey; /* with one channel */
    dlpc_block_facts *blocks;
    uint8_t brightest; /* code */
    /* The colour of most flat blocks that are not black, if they have one; else any or black. */
    uint8_t background[DLPC_VIDEO_CHANNELS];
} dlpc_analysed;

static inline uint32_t dlpc_blocks_across(const dlpc_video_picture *picture)
{
    return picture->columns / DLPC_VIDEO_SIDE;
}

static inline uint32_t dlpc_block_count(const dlpc_video_picture *picture)
{
    return dlpc_blocks_across(picture) * (picture->rows / DLPC_VIDEO_SIDE);
}

/* Fills in all but the worth, from the picture's codes. `before` is NULL for a clip's first. */
void dlpc_analyse(dlpc_analysed *own, const dlpc_analysed *before,
                  const dlpc_video_kernels *kernels);

/* Takes the picture to be shown for `frames`, and then to go on changing as it just has. */
void dlpc_guess_worth(dlpc_analysed *own, float frames, float step_codes);

/* Takes it to be shown for `frames`, and then to be followed by `next`, whose worth is known. */
void dlpc_inherit_worth(dlpc_analysed *own, float frames, const dlpc_analysed *next,
                        float step_codes);

#endif
