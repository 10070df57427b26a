/* What boost or a palette would gain for a clip that is being packed without it. */
#ifndef DLPC_PIPELINE_PALETTE_ADVICE_H
#define DLPC_PIPELINE_PALETTE_ADVICE_H

#include "pipeline/source_colors.h"

/* Adds a small sample of a picture, `index` in its clip, to the histogram. */
void dlpc_palette_advice_observe(dlpc_histogram *histogram, const dlpc_clip_plan *clip,
                                 const dlpc_light *light, uint32_t index, uint32_t frames);

/* Finishes the histogram, and sets the result's suggestions. */
void dlpc_palette_advice_give(dlpc_histogram *histogram, dlpc_source_colors *source,
                              const dlpc_clip_plan *clip, dlpc_color_result *result);

#endif
