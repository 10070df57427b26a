/* Turns a palette into channels that the LEDs have time for. */
#ifndef DLPC_PIPELINE_PALETTE_CHANNELS_H
#define DLPC_PIPELINE_PALETTE_CHANNELS_H

#include "base/clip_plan.h"
#include "picture/palette/histogram.h"

typedef struct dlpc_planned {
    dlpc_light_plan plan;
    double light_gain; /* of its sequence; 0 if it has none */
} dlpc_planned;

/* Between a source's codes and LED levels, by the clip's gamma, brightness and LEDs. The first
 * takes linear sRGB, and the second gives the distinct colours of the settings' palette. */
dlpc_triple dlpc_levels_of(const dlpc_clip_plan *clip, dlpc_triple srgb);
dlpc_colors dlpc_named_colors(const dlpc_clip_plan *clip);
void dlpc_find_codes(const dlpc_clip_plan *clip, dlpc_triple levels, uint8_t codes[3]);

/* Of the clip's sequence; 0 if it has none. */
double dlpc_light_gain(const dlpc_clip_plan *clip);

/* Holds a boosted clip, whose light is planned, to that gain. 0 is no limit. */
void dlpc_limit_gain(dlpc_clip_plan *clip, double gain);

/* Plans a clip whose colours are `swatches`. An empty palette keeps every colour, so that only
 * boost can change anything. The clip's LEDs must be solved. */
dlpc_planned dlpc_plan_channels(const dlpc_clip_plan *clip, dlpc_swatches swatches,
                                const dlpc_colors *palette);

/* The plan that `auto` would try for one or two colours, against `rgb`, the plan without them.
 * False when it would dim the clip, turn a visible area to another colour or leave more than
 * `most_error`, as dlpc_misfit counts it. */
bool dlpc_plan_own_colors(const dlpc_clip_plan *clip, dlpc_swatches swatches, uint32_t count,
                          double most_error, const dlpc_planned *rgb, dlpc_planned *planned);

/* Whether so many mirrors in one picture are an area that a viewer would notice. */
bool dlpc_is_visible_area(const dlpc_clip_plan *clip, double mirrors);

/* An estimate of how many times smaller the clip gets with these channels in place of rgb. */
double dlpc_palette_saving(const dlpc_clip_plan *clip, dlpc_swatches swatches,
                           const dlpc_colors *channels);

#endif
