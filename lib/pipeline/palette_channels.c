#include "pipeline/palette_channels.h"

#include "picture/palette/fit.h"
#include "picture/resample/linear.h"
#include "sequence/leds.h"
#include "sequence/sequence.h"

#include <math.h>

enum {
    SEPARATIONS = 3,
    MOST_ARRANGEMENTS = 2 * SEPARATIONS + 2,
    MIRRORS_PER_VISIBLE = 4000, /* on the DLP2021 a visible area is 7 x 7 mirrors */
};

/* Channels nearer to the palette's own colours make a smaller clip, which is worth this much of
 * the light. The second is what `auto` may give up against rgb, for the further slots. */
#define LIGHT_FOR_SIZE 0.03
#define LIGHT_FOR_PALETTE 0.05
/* Below this gain, boost leaves a clip as it is. */
#define LEAST_BOOST 1.01
/* A clip's size grows about as this power of its channels' steps. No palette saves much more than
 * half, since rgb stores equal planes once too. */
#define SIZE_EXPONENT 0.9
#define MOST_SAVING 2.0

static const dlpc_colors NO_COLORS = {0};

static dlpc_triple mapped(const double matrix[3][3], dlpc_triple color)
{
    dlpc_triple result;
    for (int row = 0; row < 3; row++)
        result.at[row] =
            dlpc_dot((dlpc_triple){{matrix[row][0], matrix[row][1], matrix[row][2]}}, color);
    return result;
}

dlpc_triple dlpc_levels_of(const dlpc_clip_plan *clip, dlpc_triple srgb)
{
    dlpc_triple levels = dlpc_scaled(mapped(clip->light.leds.from_srgb, srgb),
                                     clip->settings->picture.brightness / 100);
    for (int led = 0; led < 3; led++)
        levels.at[led] = fmin(fmax(levels.at[led], 0), 1);
    return levels;
}

dlpc_colors dlpc_named_colors(const dlpc_clip_plan *clip)
{
    dlpc_linear linear;
    dlpc_linear_init(&linear, clip->settings);
    dlpc_colors colors = {.count = clip->settings->palette.count};
    for (uint32_t i = 0; i < colors.count; i++) {
        float srgb[3];
        dlpc_linear_color(&linear, clip->settings->palette.colors[i], srgb);
        const dlpc_triple levels = dlpc_levels_of(clip, dlpc_triple_of(srgb));
        for (int led = 0; led < 3; led++)
            colors.at[i][led] = (float)levels.at[led];
    }
    dlpc_linear_free(&linear);
    return dlpc_distinct_colors(colors);
}

void dlpc_find_codes(const dlpc_clip_plan *clip, dlpc_triple levels, uint8_t codes[3])
{
    const dlpc_triple light = dlpc_scaled(mapped(clip->light.leds.to_srgb, levels),
                                          100 / clip->settings->picture.brightness);
    for (int c = 0; c < 3; c++)
        codes[c] = (uint8_t)lround(
            255 * pow(fmin(fmax(light.at[c], 0), 1), 1 / clip->settings->picture.gamma));
}

static dlpc_colors own_leds(uint32_t count)
{
    return (dlpc_colors){count, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

/* The part of its range that a channel uses, so that boost does not undo a lower --brightness. */
static double range_used(const dlpc_clip_plan *clip)
{
    const double brightness = clip->settings->picture.brightness / 100;
    return clip->settings->boost && brightness > 0 && brightness < 1 ? brightness : 1;
}

double dlpc_light_gain(const dlpc_clip_plan *clip)
{
    dlpc_sequence sequence;
    dlpc_error unused;
    return dlpc_sequence_compile(clip, 0, &sequence, &unused) == DLPC_OK ? sequence.light_gain : 0;
}

void dlpc_limit_gain(dlpc_clip_plan *clip, double gain)
{
    clip->most_gain = gain;
    /* Boost's finer steps take flash, which is wasted if nothing is gained. */
    if (gain > 0 && gain < LEAST_BOOST && !clip->light.palette.count) {
        clip->light.channels = NO_COLORS;
        dlpc_plan_bits(clip);
    }
}

static dlpc_planned with_channels(const dlpc_clip_plan *clip, const dlpc_colors *palette,
                                  dlpc_colors channels)
{
    for (int i = 0; i < 9; i++)
        channels.at[i / 3][i % 3] /= (float)range_used(clip);
    dlpc_clip_plan trial = *clip;
    trial.light.palette = channels.count ? *palette : NO_COLORS;
    trial.light.channels = channels;
    dlpc_plan_bits(&trial);
    return (dlpc_planned){trial.light, dlpc_light_gain(&trial)};
}

static dlpc_planned plan_rgb(const dlpc_clip_plan *clip, dlpc_swatches swatches)
{
    const dlpc_planned plain = with_channels(clip, &NO_COLORS, NO_COLORS);
    if (!clip->settings->boost)
        return plain;
    const dlpc_colors leds = own_leds(dlpc_led_count(clip->settings));
    const dlpc_planned boosted =
        with_channels(clip, &NO_COLORS, dlpc_fit_levels(swatches, &NO_COLORS, &leds, false));
    return boosted.light_gain > plain.light_gain * LEAST_BOOST ? boosted : plain;
}

/* Colours that share an LED need its time twice, and a frame may not have that. Amber and white,
 * say, can be shown as amber and what white adds to it, in the time of white alone. Lists such
 * arrangements, from the palette's own colours to those that need the least time. */
static uint32_t list_arrangements(const dlpc_colors *palette, dlpc_colors *list)
{
    static const double amounts[] = {1, INFINITY};
    dlpc_colors channels = *palette;
    uint32_t count = 0;
    list[count++] = channels;
    for (size_t i = 0; i < sizeof amounts / sizeof *amounts; i++)
        for (int step = 0; step < SEPARATIONS && dlpc_separate_channels(&channels, amounts[i]);
             step++)
            list[count++] = channels;
    if (palette->count == 3)
        list[count++] = own_leds(3);
    return count;
}

dlpc_planned dlpc_plan_channels(const dlpc_clip_plan *clip, dlpc_swatches swatches,
                                const dlpc_colors *palette)
{
    if (!palette->count)
        return plan_rgb(clip, swatches);
    const bool named = clip->settings->palette.mode == DLPC_PALETTE_NAMED;
    dlpc_colors list[MOST_ARRANGEMENTS];
    dlpc_planned planned[MOST_ARRANGEMENTS] = {0};
    const uint32_t count = list_arrangements(palette, list);
    double most_light = 0;
    for (uint32_t i = 0; i < count; i++) {
        dlpc_colors channels = dlpc_fit_levels(swatches, palette, &list[i], named);
        if (!channels.count) { /* nothing in the clip comes near the palette */
            channels = list[i];
            channels.count = 1;
        }
        planned[i] = with_channels(clip, palette, channels);
        most_light = fmax(most_light, planned[i].light_gain);
    }
    uint32_t first = 0;
    while (planned[first].light_gain < most_light * (1 - LIGHT_FOR_SIZE))
        first++;
    return planned[first];
}

bool dlpc_is_visible_area(const dlpc_clip_plan *clip, double mirrors)
{
    return mirrors * MIRRORS_PER_VISIBLE >
           (double)dlpc_mirror_count(&clip->settings->part.array) * dlpc_positions(clip->settings);
}

bool dlpc_plan_own_colors(const dlpc_clip_plan *clip, dlpc_swatches swatches, uint32_t count,
                          double most_error, const dlpc_planned *rgb, dlpc_planned *planned)
{
    const dlpc_colors palette = dlpc_fit_palette(swatches, count, most_error);
    if (palette.count != count)
        return false;
    const dlpc_misfit misfit = dlpc_misfit_of(swatches, &palette, &NO_COLORS);
    if (dlpc_is_visible_area(clip, misfit.mirrors))
        return false;
    *planned = dlpc_plan_channels(clip, swatches, &palette);
    return planned->light_gain > rgb->light_gain * (1 - LIGHT_FOR_PALETTE);
}

/* Steps are about even in the square root of light, so that is how many of them a channel has. */
static double cost_of(const dlpc_colors *channels)
{
    double cost = 0;
    for (uint32_t i = 0; i < channels->count; i++)
        cost += sqrt(dlpc_largest(dlpc_triple_of(channels->at[i])));
    return cost;
}

double dlpc_palette_saving(const dlpc_clip_plan *clip, dlpc_swatches swatches,
                           const dlpc_colors *channels)
{
    const dlpc_colors leds = own_leds(3);
    const dlpc_colors rgb = dlpc_fit_levels(swatches, &NO_COLORS, &leds, false);
    const double saving = cost_of(&rgb) / (cost_of(channels) * sqrt(range_used(clip)));
    return fmin(pow(saving, SIZE_EXPONENT), MOST_SAVING);
}
