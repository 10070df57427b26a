/* A clip as the stages take it: what was asked for, and what has been worked out from that. */
#ifndef DLPC_BASE_CLIP_PLAN_H
#define DLPC_BASE_CLIP_PLAN_H

#include "dlpc/settings.h"

/* A clip's fades and hold, in frames. A fade need not last a whole number of them. */
typedef struct dlpc_fade_plan {
    double in;
    double out;
    uint32_t hold;
    uint32_t frames; /* of the clip, with the hold; 0 if it has no fade */
} dlpc_fade_plan;

/* It borrows the first three from the job. */
typedef struct dlpc_clip_plan {
    const char *name;
    const char *source;
    const dlpc_settings *settings;
    dlpc_light_plan light;
    dlpc_fade_plan fade;
    double most_gain; /* that boost may give, so that it matches other clips; 0: no such limit */
    bool black;       /* known only with boost or a palette */
} dlpc_clip_plan;

static inline uint32_t dlpc_clip_channels(const dlpc_clip_plan *clip)
{
    return clip->light.channels.count ? clip->light.channels.count : dlpc_led_count(clip->settings);
}

/* One number for each channel. */
static inline const uint32_t *dlpc_clip_bits(const dlpc_clip_plan *clip)
{
    return clip->light.channels.count ? clip->light.bits : clip->settings->bits;
}

static inline uint32_t dlpc_clip_planes(const dlpc_clip_plan *clip)
{
    uint32_t planes = 0;
    for (uint32_t channel = 0; channel < dlpc_clip_channels(clip); channel++)
        planes += dlpc_clip_bits(clip)[channel];
    return dlpc_positions(clip->settings) * planes;
}

/* The light that a channel's highest level gives under one LED. */
static inline float dlpc_channel_share(const dlpc_clip_plan *clip, uint32_t channel, uint32_t led)
{
    return clip->light.channels.count ? clip->light.channels.at[channel][led]
                                      : (float)(channel == led);
}

#endif
