/* Separable resampling at the mirrors' centres. A diamond array is two interleaved square grids,
 * and pixel shift doubles the grids; all of them share one pass over the frame. */
#ifndef DLPC_PICTURE_RESAMPLE_RESAMPLE_H
#define DLPC_PICTURE_RESAMPLE_RESAMPLE_H

#include "base/light.h"
#include "picture/resample/filter.h"
#include "picture/resample/linear.h"

typedef struct dlpc_resampler dlpc_resampler;

/* NULL when out of memory. */
dlpc_resampler *dlpc_resampler_create(const dlpc_placement *placement, dlpc_filter filter,
                                      const dlpc_settings *settings);
void dlpc_resampler_destroy(dlpc_resampler **resampler);

/* Each of `count` resamplers, which have one placement, fills three channels of its light from the
 * frame that `linear` has begun. Sums may pass 1 by a rounding error. */
void dlpc_resample(dlpc_resampler *const *resamplers, dlpc_light *const *lights, size_t count,
                   dlpc_linear *linear, const float background[3]);

/* How far the picture's mirrors sit from their places at an actuator position, along axis 0 or 1.
 */
static inline double dlpc_shift_of(const dlpc_settings *settings, uint32_t position, int axis)
{
    return position * settings->part.shift[axis];
}

#endif
