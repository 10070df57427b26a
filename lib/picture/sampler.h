/* From a frame to each LED's light at the mirrors. One sampler serves one thread. */
#ifndef DLPC_PICTURE_SAMPLER_H
#define DLPC_PICTURE_SAMPLER_H

#include "base/light.h"
#include "picture/filter.h"

typedef struct dlpc_sampler dlpc_sampler;

/* `from_srgb` is nine weights that map linear sRGB to the LEDs, or NULL. DLPC_FILTER_SMOOTH is the
 * one for packing, and is followed by sharpening. With corners the filter is always a mirror's
 * area. `settings` must outlive the sampler. */
dlpc_status dlpc_sampler_create(dlpc_sampler **sampler, const dlpc_settings *settings,
                                dlpc_filter filter, const double *from_srgb, dlpc_error *error);
void dlpc_sampler_destroy(dlpc_sampler **sampler);

/* The light belongs to the sampler, and lasts until its next frame. */
dlpc_status dlpc_sample(dlpc_sampler *sampler, const dlpc_frame *frame, const dlpc_light **light,
                        dlpc_error *error);

#endif
