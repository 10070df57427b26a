/* From a frame to each LED's light at the mirrors. One sampler serves one thread. */
#ifndef DLPC_PICTURE_RESAMPLE_SAMPLER_H
#define DLPC_PICTURE_RESAMPLE_SAMPLER_H

#include "base/clip_plan.h"
#include "base/light.h"
#include "picture/resample/filter.h"

enum {
    DLPC_MAX_FILTERS = 2
};

typedef struct dlpc_sampler dlpc_sampler;

/* DLPC_FILTER_SMOOTH is the one for packing, and is followed by sharpening. With corners the filter
 * is always a mirror's area. `clip` must outlive the sampler. */
dlpc_status dlpc_sampler_create(dlpc_sampler **sampler, const dlpc_clip_plan *clip,
                                dlpc_filter filter, dlpc_error *error);
void dlpc_sampler_destroy(dlpc_sampler **sampler);

/* Before the first frame. It costs less than a second sampler, since a frame is read only once. */
void dlpc_sampler_add_filter(dlpc_sampler *sampler, dlpc_filter filter);

/* Gives a light for each filter. They belong to the sampler, and last until its next frame. */
dlpc_status dlpc_sample(dlpc_sampler *sampler, const dlpc_frame *frame, const dlpc_light **lights,
                        dlpc_error *error);

#endif
