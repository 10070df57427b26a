#include "pipeline/palette_advice.h"

#include "pipeline/palette_channels.h"

/* Primes, so that the samples do not line up in columns. The first picture may be the only one. */
enum {
    FIRST_STRIDE = 3,
    STRIDE = 127,
};

#define WORTH_SUGGESTING 1.25
/* Nothing has been scored, so `auto` is suggested for a fit of -53 dB or better. That costs 0.5 dB
 * at a close score of 44 dB, about what the default quality gives. One colour is suggested by name
 * up to -42 dB, where the rest is the fringes of video coding, which `auto` would keep. */
#define ERROR_FOR_AUTO 5e-6
#define ERROR_FOR_NAME 6e-5

void dlpc_palette_advice_observe(dlpc_histogram *histogram, const dlpc_clip_plan *clip,
                                 const dlpc_light *light, uint32_t index, uint32_t frames)
{
    dlpc_histogram_add(histogram, light, &clip->light.channels, frames,
                       index ? STRIDE : FIRST_STRIDE);
}

static double gain_of_boost(const dlpc_clip_plan *clip, dlpc_swatches swatches)
{
    dlpc_settings with_boost = *clip->settings;
    with_boost.boost = true;
    const dlpc_clip_plan boosted = {.settings = &with_boost, .light = clip->light};
    const dlpc_colors *palette = &clip->light.palette;
    const double before = dlpc_plan_channels(clip, swatches, palette).light_gain;
    return before > 0 ? dlpc_plan_channels(&boosted, swatches, palette).light_gain / before : 0;
}

static void suggest_palette(const dlpc_clip_plan *clip, dlpc_swatches swatches,
                            dlpc_source_colors *source, dlpc_color_result *result)
{
    const dlpc_planned rgb = dlpc_plan_channels(clip, swatches, &clip->light.palette);
    dlpc_planned planned;
    const bool one = dlpc_plan_own_colors(clip, swatches, 1, ERROR_FOR_NAME, &rgb, &planned);
    if (!one && !dlpc_plan_own_colors(clip, swatches, 2, ERROR_FOR_AUTO, &rgb, &planned))
        return;
    const double gain = dlpc_palette_saving(clip, swatches, &planned.plan.channels);
    if (gain < WORTH_SUGGESTING)
        return;
    result->palette_gain = gain;
    result->one_color = one;
    if (one)
        dlpc_source_colors_name(source, dlpc_triple_of(planned.plan.palette.at[0]), result->color);
}

void dlpc_palette_advice_give(dlpc_histogram *histogram, dlpc_source_colors *source,
                              const dlpc_clip_plan *clip, dlpc_color_result *result)
{
    const dlpc_swatches swatches = dlpc_histogram_finish(histogram);
    const double gain =
        clip->settings->boost || !swatches.count ? 1 : gain_of_boost(clip, swatches);
    result->boost_gain = gain >= WORTH_SUGGESTING ? gain : 0;
    if (clip->settings->palette.mode == DLPC_PALETTE_RGB && !clip->settings->mono)
        suggest_palette(clip, swatches, source, result);
}
