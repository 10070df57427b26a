/* The video encoder's inner loops. Each has a portable form and an AVX2 twin with the same bits. */
#ifndef DLPC_CODEC_VIDEO_KERNELS_H
#define DLPC_CODEC_VIDEO_KERNELS_H

#include "player/video/rebuild.h"

enum {
    DLPC_EYE_OFFSETS = 5,
    DLPC_EYE_REACH = 2 * DLPC_VIDEO_SIDE, /* the largest of them */
};

/* How far on in a block the mirrors lie that can be near a mirror, on any grid. */
#define DLPC_EYE_OFFSET_LIST                                                         \
    {                                                                                \
        1, DLPC_VIDEO_SIDE - 1, DLPC_VIDEO_SIDE, DLPC_VIDEO_SIDE + 1, DLPC_EYE_REACH \
    }

/* What an eye makes of the errors in a block: the weights of their products. */
typedef struct dlpc_eye {
    float own;
    float pairs[DLPC_EYE_OFFSETS][DLPC_VIDEO_MIRRORS];
    float sums; /* of the square of the sum over the left or the right half */
} dlpc_eye;

typedef struct dlpc_block_values {
    float at[DLPC_VIDEO_CHANNELS][DLPC_VIDEO_MIRRORS];
} dlpc_block_values;

/* What a block should show. */
typedef struct dlpc_block_aim {
    dlpc_video_codes codes;
    /* An error as seen, in codes, is this times the difference between two squared codes. */
    dlpc_block_values weights;
    float slopes[DLPC_VIDEO_MIRRORS];   /* a small error's square is seen about this many times */
    uint8_t leeway[DLPC_VIDEO_MIRRORS]; /* the most that a code may be wrong by */
} dlpc_block_aim;

typedef struct dlpc_video_kernels {
    /* These three are the player's. */
    void (*predict)(dlpc_video_codes *codes, const dlpc_video_block *block,
                    const dlpc_video_picture *picture, const dlpc_video_picture *before,
                    dlpc_video_spot spot);
    void (*correct)(dlpc_video_codes *codes, const dlpc_video_shape *shape,
                    const dlpc_video_block *block, const dlpc_video_levels *levels,
                    uint32_t picture_step);
    void (*move)(uint8_t *out, const dlpc_video_picture *from, dlpc_video_spot spot,
                 const int8_t *vector);
    /* Fills the weights and slopes from the codes, and from the source around them. */
    void (*weigh)(dlpc_block_aim *aim, const dlpc_video_picture *source, dlpc_video_spot spot);
    /* In squared codes; negative if a code is beyond its leeway. */
    float (*visible_error)(const dlpc_video_codes *codes, const dlpc_block_aim *aim,
                           const dlpc_eye *eye);
    /* The residual that would make `from` into `to`, as the player counts it. */
    void (*subtract)(dlpc_block_values *residual, const dlpc_video_codes *to,
                     const dlpc_video_codes *from);
    void (*forward_dct)(float *frequencies, const float *values);
} dlpc_video_kernels;

const dlpc_video_kernels *dlpc_video_kernels_get(bool simd);

extern const dlpc_video_kernels dlpc_video_kernels_c;

/* The sum of absolute differences, which every compiler turns into vector code. */
static inline uint32_t dlpc_distance(const uint8_t *a, const uint8_t *b, uint32_t count)
{
    int32_t sum = 0;
    for (uint32_t i = 0; i < count; i++)
        sum += __builtin_abs(a[i] - b[i]);
    return (uint32_t)sum;
}

#endif
