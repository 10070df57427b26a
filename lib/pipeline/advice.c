#include "pipeline/advice.h"

#include "base/error.h"
#include "picture/resample/placement.h"

#include <math.h>

enum {
    MUCH_SMALLER = 2,
    MIRRORS_SAMPLED = 1024,
    /* A background is a peak among the dark codes with a gap above it. A glow's codes thin out
     * gradually, so they leave no gap. The peak ends within NOISE_CODES of its median, and holds
     * GAP_RATIO times as many mirrors as the GAP_CODES above it. A Gaussian glow gives a ratio near
     * 8, and one that falls with the square of distance near 12. */
    NOISE_CODES = 8,
    GAP_CODES = 6,
    GAP_RATIO = 25,
    COUNTED_CODES = DLPC_NEAR_BLACK_CODE + GAP_CODES + 1,
    /* A fade passes through the dark codes. A background stays within this many of them. */
    STEADY_CODES = 4,
};

/* The dither's lowest threshold: less than this share of a level turns no mirror on. */
#define LEAST_LIT_LEVEL (1.0F / 128)
/* Less black than this share of the artwork is a fringe. In less than this share of the frames, it
 * is a fade from black. */
#define LEAST_LOST_BLACK 0.02F
#define LEAST_BLACK_FRAMES 0.25

static bool lights_a_mirror(const dlpc_light *light, const dlpc_clip_plan *clip)
{
    const float least_level = clip->settings->dither == DLPC_DITHER_NONE ? 0.5F : LEAST_LIT_LEVEL;
    const size_t count = dlpc_mirror_count(&light->array);
    for (uint32_t i = 0; i < light->positions * light->channels; i++) {
        const uint32_t bits = dlpc_clip_bits(clip)[i % light->channels];
        const float least = least_level / (float)((1U << bits) - 1);
        for (size_t at = i * count; at < (i + 1) * count; at++)
            if (light->values[at] >= least)
                return true;
    }
    return false;
}

/* Counts a sample of the mirrors by the source code of their brightest colour. */
static void count_dark_codes(const dlpc_light *light, const dlpc_clip_plan *clip,
                             uint32_t counts[COUNTED_CODES])
{
    const double gain = fmax(clip->settings->picture.brightness, 1) / 100;
    const double darker_than =
        gain * pow((COUNTED_CODES - 1) / 255.0, clip->settings->picture.gamma);
    const size_t count = dlpc_mirror_count(&light->array);
    for (uint64_t i = 0; count && i < MIRRORS_SAMPLED; i++) {
        /* A large prime stride scatters the samples over the array. */
        const size_t at = (size_t)(i * 2654435761U % count);
        float brightest = 0;
        for (uint32_t led = 0; led < dlpc_led_count(clip->settings); led++) {
            float sum = 0;
            for (uint32_t channel = 0; channel < light->channels; channel++)
                sum += dlpc_light_channel(light, 0, channel)[at] *
                       dlpc_channel_share(clip, channel, led);
            brightest = sum > brightest ? sum : brightest;
        }
        if (brightest > 0 && brightest < darker_than)
            counts[lround(255 * pow(brightest / gain, 1 / clip->settings->picture.gamma))]++;
    }
}

static uint32_t sum_of(const uint32_t *counts, uint32_t first, uint32_t last)
{
    uint32_t sum = 0;
    for (uint32_t code = first; code <= last; code++)
        sum += counts[code];
    return sum;
}

/* The code that covers a near-black background, or 0 when less than a third of the picture is one.
 */
static uint32_t background_code(const dlpc_light *light, const dlpc_clip_plan *clip)
{
    uint32_t counts[COUNTED_CODES] = {0};
    count_dark_codes(light, clip, counts);
    for (uint32_t code = 1; code <= DLPC_NEAR_BLACK_CODE; code++) {
        const uint32_t covered = sum_of(counts, 1, code);
        const uint32_t far_below = code > NOISE_CODES ? sum_of(counts, 1, code - NOISE_CODES) : 0;
        if (covered * 3 > MIRRORS_SAMPLED && far_below * 2 < covered &&
            sum_of(counts, code + 1, code + GAP_CODES) * GAP_RATIO <= covered)
            return code;
    }
    return 0;
}

void dlpc_advice_observe(dlpc_advice *advice, const dlpc_frame *frame, uint32_t repeats,
                         const dlpc_light *light, const dlpc_clip_plan *clip)
{
    advice->lit = advice->lit || lights_a_mirror(light, clip);
    advice->backgrounds[background_code(light, clip)]++;
    advice->pictures++;
    advice->frames += repeats;
    if (frame->lost_black >= LEAST_LOST_BLACK) {
        advice->black_frames += repeats;
        advice->lost_black += (double)frame->lost_black * repeats;
    }
    dlpc_placement placement;
    dlpc_error unused;
    if (dlpc_place(&placement, frame, clip->settings, &unused) != DLPC_OK)
        return;
    const double enlargement = sqrt(fabs(placement.along_row.step * placement.along_column.step));
    if (!advice->width || enlargement < advice->least_enlargement) {
        advice->least_enlargement = enlargement;
        advice->width = placement.along_row.count;
        advice->height = placement.along_column.count;
    }
}

/* The code that covers the background of three quarters of the pictures, or 0. */
static uint32_t steady_background_code(const dlpc_advice *advice)
{
    uint32_t best = 0;
    uint32_t most = 0;
    for (uint32_t code = 1; code <= DLPC_NEAR_BLACK_CODE; code++) {
        const uint32_t first = code > STEADY_CODES ? code - STEADY_CODES + 1 : 1;
        const uint32_t pictures = sum_of(advice->backgrounds, first, code);
        if (pictures > most) {
            most = pictures;
            best = code;
        }
    }
    return (uint64_t)most * 4 >= (uint64_t)advice->pictures * 3 ? best : 0;
}

static const char *why_nothing_lights(const dlpc_clip_plan *clip)
{
    if (clip->settings->palette.mode == DLPC_PALETTE_NAMED && clip->light.palette.count)
        return "its palette has nothing in common with its colours, so name those, or use "
               "--palette auto";
    if (clip->settings->picture.black_level > 0)
        return "--black-level may have cut all of it, so try a lower one";
    return "a black logo on transparency is the usual cause: a projector adds only light, so "
           "export the logo in white or a colour, or give a --background";
}

void dlpc_advice_give(const dlpc_advice *advice, const dlpc_clip_plan *clip,
                      dlpc_observer *observer)
{
    const dlpc_part *part = &clip->settings->part;
    if (advice->least_enlargement > MUCH_SMALLER)
        dlpc_warn(
            observer, DLPC_WARN_SMALL_SOURCE,
            "%s: at %u x %u it is much smaller than the array, and will look blocky; export it "
            "at %u x %u or more",
            clip->source, advice->width, advice->height, part->picture_width, part->picture_height);
    const uint32_t code = steady_background_code(advice);
    if (!advice->lit)
        dlpc_warn(observer, DLPC_WARN_ALL_BLACK,
                  "%s: nothing lights, since every frame is black; %s", clip->source,
                  why_nothing_lights(clip));
    else if (code)
        dlpc_warn(
            observer, DLPC_WARN_NEAR_BLACK,
            "%s: its background is near black but not black, so it will glow and waste flash; "
            "--black-level %u turns it off",
            clip->source, code + 1);
}

/* Where nothing lights, the warning has said so. */
double dlpc_advice_lost_black(const dlpc_advice *advice)
{
    const bool lasting = advice->black_frames >= LEAST_BLACK_FRAMES * advice->frames;
    return advice->lit && lasting ? advice->lost_black / advice->black_frames : 0;
}

/* At the default quality a coarse look is the user's own choice of bits or dither. The summary
 * tells of it. */
void dlpc_warn_of_dither(const dlpc_clip_plan *clip, double quality, dlpc_look look,
                         dlpc_observer *observer)
{
    if (look.coarse && quality < DLPC_DEFAULT_QUALITY)
        dlpc_warn(observer, DLPC_WARN_LOW_QUALITY,
                  "%s: at quality %.0f it will look %s; check a preview, and if that will not do, "
                  "raise the quality or make the clip shorter or simpler",
                  clip->source, floor(quality), look.words);
}
