/* Resampling in perspective, straight from source pixels to mirrors. */
#ifndef DLPC_PICTURE_RESAMPLE_WARP_H
#define DLPC_PICTURE_RESAMPLE_WARP_H

#include "base/light.h"
#include "picture/resample/linear.h"
#include "picture/resample/placement.h"

typedef struct dlpc_warp dlpc_warp;

/* By corners or by a mount. */
bool dlpc_warp_is_asked(const dlpc_settings *settings);

/* Fails when the corners do not make a convex shape. `settings` must outlive the warp. */
dlpc_status dlpc_warp_create(dlpc_warp **warp, const dlpc_placement *placement,
                             const dlpc_settings *settings, dlpc_error *error);
void dlpc_warp_destroy(dlpc_warp **warp);

/* Fills three channels from the frame that `linear` has begun. Outside the corners it is black. */
void dlpc_warp_apply(dlpc_warp *warp, dlpc_linear *linear, const float background[3],
                     dlpc_light *light);

#endif
