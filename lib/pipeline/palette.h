/* Decides what a clip's planes stand for. */
#ifndef DLPC_PIPELINE_PALETTE_H
#define DLPC_PIPELINE_PALETTE_H

#include "pipeline/pass.h"

/* Fills the clip's `light`, and the result's palette. Call it once, after dlpc_plan_fade(), before
 * any pass over the clip and before its sequence is compiled. With a palette or boost it reads the
 * source, and may warn. `measure` judges the palettes that `auto` tries. */
dlpc_status dlpc_plan_light(dlpc_clip_plan *clip, dlpc_measurer *measure, dlpc_color_result *result,
                            dlpc_observer *observer, dlpc_error *error);

#endif
