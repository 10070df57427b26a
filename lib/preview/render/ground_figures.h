/* The geometry behind dlpc/ground.h, for the views. */
#ifndef DLPC_PREVIEW_RENDER_GROUND_FIGURES_H
#define DLPC_PREVIEW_RENDER_GROUND_FIGURES_H

#include "base/ground.h"
#include "dlpc/ground.h"

/* Where the clip's frame lies. It returns false where dlpc_clip_ground() does. */
bool dlpc_clip_frame(const dlpc_image_info *info, uint32_t clip, dlpc_rectangle *frame);

/* The clip's white against that of a clip with no palette, boost or balance. */
double dlpc_clip_gain(const dlpc_clip_info *clip);

/* The lux for each lumen, at `y_m`, of a mirror that shows the clip's white. */
double dlpc_mirror_lux_per_lumen(const dlpc_clip_info *clip, double y_m);

#endif
