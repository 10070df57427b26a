/* Rules for one mirror, shared by the kernels and error diffusion. */
#ifndef DLPC_PICTURE_KERNELS_STEPS_H
#define DLPC_PICTURE_KERNELS_STEPS_H

#include "picture/kernels/kernels.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Neighbours whose mean is this near to a mirror's light make a flat area. */
#define DLPC_FLAT_LIGHT 2e-6F

/* Sharpening moves this share of a difference from a mirror to its brighter neighbour: half the
 * second moment of DLPC_FILTER_SMOOTH, which undoes its blur. It moves at most the second share of
 * the dark one's light and of the bright one's headroom, so black and white neither ring nor lose
 * light. */
#define DLPC_SHARPEN_GAIN (1.0F / 15)
#define DLPC_SHARPEN_LIMIT 0.4F

/* Below this light the sRGB curve is straight, so steps need shrink no further. */
#define DLPC_TOE_LIGHT 0.003F
/* The faint fringe of a bright edge is dropped when it is less than this share of a step, where
 * dither would light few of its mirrors, as stray dots that each cost bytes. */
#define DLPC_FRINGE_STEPS 0.2F

/* A mirror keeps its step until the wanted one is this far outside the octave above it, so
 * that noise at an octave's bound does not change the step in every frame. The 6% each way is a
 * change of 12% in light, or 6% in code. */
#define DLPC_STEP_KEPT_FROM 0.94F
#define DLPC_STEP_KEPT_TO 2.12F

/* A wanted step of this many times full light leaves only off and on. By then the darkest mirrors
 * have the largest other step, so no low plane has to hold the pattern. */
#define DLPC_ONE_BIT_FROM 10.0F

/* Light this near to black or white is a rounding error in the filter's sums. */
#define DLPC_NEARLY_BLACK 1e-6F
#define DLPC_NEARLY_WHITE (1 - 1e-5F)

static inline float dlpc_bounded(float light)
{
    const float lit = light > DLPC_NEARLY_BLACK ? light : 0;
    return lit < DLPC_NEARLY_WHITE ? lit : 1;
}

/* How much light one step of the eye is worth here, against one at full light. */
static inline float dlpc_slope(float surround)
{
    return sqrtf(surround + DLPC_TOE_LIGHT);
}

/* A dark colour is grey when its weakest part has this share of its strongest. That is 3 codes in
 * 20, which covers the chroma noise of compressed video. */
#define DLPC_GREY_RATIO 0.7F

/* Whether a mirror is a grey so dark that the colour with fewest bits is below its first level. */
static inline bool dlpc_is_dark_grey(const dlpc_dither_row *row, size_t i)
{
    if (!row->others[0])
        return false;
    const float a = row->others[0][i];
    const float b = row->others[1][i];
    const float most = fmaxf(row->light[i], fmaxf(a, b));
    const float least = fminf(row->light[i], fminf(a, b));
    return most < 2 / (row->top - 1) && least >= most * DLPC_GREY_RATIO;
}

/* What a mirror should show, and the step that it may have, both in levels. */
typedef struct dlpc_aim {
    float value;
    float step;
} dlpc_aim;

/* A dark grey is dithered as the colour with fewest bits is, in levels twice as large. All three
 * then light at the same mirrors; otherwise red and green would light first, as olive dots. */
static inline dlpc_aim dlpc_aim_of(const dlpc_dither_row *row, size_t i)
{
    const float light = row->light[i];
    const bool fine = light == row->surround[i] && light >= row->fine_from;
    const float step = fine ? 0 : dlpc_slope(row->surround[i]) * row->coarseness;
    if (dlpc_is_dark_grey(row, i))
        return (dlpc_aim){light * (row->top - 1), fmaxf(step, 2)};
    return (dlpc_aim){light * row->top, step};
}

/* The two levels that a value may take. */
typedef struct dlpc_bracket {
    float low;
    float high;
} dlpc_bracket;

/* Levels are multiples of a power of two, so that the planes below it stay empty. */
static inline float dlpc_step_below(float wanted, float top)
{
    if (wanted > top * DLPC_ONE_BIT_FROM && top < UINT16_MAX)
        return top + 1;
    uint32_t bits = 0;
    float step = wanted > 1 ? wanted : 1;
    step = step < top ? step : top;
    memcpy(&bits, &step, sizeof bits);
    bits &= 0x7F800000;
    memcpy(&step, &bits, sizeof step);
    return step;
}

/* The highest level lights every plane, so the step below it is halved to need it less often. */
static inline float dlpc_step_near_top(float step, float value, float top)
{
    return value + step > top + 1 && step <= top ? step * 0.5F : step;
}

/* The highest level is always allowed, so that white is fully on. */
static inline dlpc_bracket dlpc_bracket_of(float value, float step, float top)
{
    const float low = (float)(int32_t)(value / step) * step;
    return (dlpc_bracket){low, low + step < top ? low + step : top};
}

/* The higher level for the share of thresholds that keeps the mean. */
static inline float dlpc_bracket_pick(dlpc_bracket bracket, float value, float threshold)
{
    return value - bracket.low >= threshold * (bracket.high - bracket.low) ? bracket.high
                                                                           : bracket.low;
}

#endif
