/* The dither's rule for one mirror, shared by the C kernel and error diffusion. */
#ifndef DLPC_PICTURE_STEPS_H
#define DLPC_PICTURE_STEPS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

/* Neighbours whose mean is this near to a mirror's light make a flat area. */
#define DLPC_FLAT_LIGHT 2e-6F

/* The two levels that a value may take. */
typedef struct dlpc_bracket {
    float low;
    float high;
} dlpc_bracket;

/* Levels are multiples of a power of two, so that the planes below it stay empty. `step` is rounded
 * down to one. The highest level is always allowed, so that white is fully on. */
static inline dlpc_bracket dlpc_bracket_of(float value, float step, float top)
{
    uint32_t bits = 0;
    step = step > 1 ? step : 1;
    memcpy(&bits, &step, sizeof bits);
    bits &= 0x7F800000;
    memcpy(&step, &bits, sizeof step);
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
