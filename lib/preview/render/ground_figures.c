#include "dlpc/ground.h"

#include "base/ground.h"
#include "sequence/leds.h"

#include <math.h>

/* The luminance of linear sRGB's red, green and blue, from ITU-R BT.709. */
static const double luminance_weights[3] = {0.2126, 0.7152, 0.0722};

/* The light of a mirror that is always on, where white without boost is 1. */
typedef struct full_light {
    double luminance;
    double source_level; /* the source's strongest LED level that turns the mirror fully on */
    bool white;
} full_light;

static double level_in_white(const dlpc_sequence *sequence, uint32_t colour)
{
    double lit_ticks = 0;
    for (uint32_t i = 0; i < sequence->slot_count; i++) {
        const dlpc_slot *slot = &sequence->slots[i];
        if (slot->led == DLPC_LED_RED + colour || slot->led == DLPC_LED_WHITE)
            lit_ticks += slot->lit_ticks;
    }
    return sequence->white_ticks[colour] ? lit_ticks / sequence->white_ticks[colour]
                                         : lit_ticks > 0;
}

static full_light full_light_of(const dlpc_image_info *info, const dlpc_clip_info *clip)
{
    const dlpc_sequence *sequence = &info->sequences[clip->sequence];
    const uint32_t *white_ticks = sequence->white_ticks;
    dlpc_led_plan leds;
    dlpc_error unused; /* an image whose LEDs cannot be solved has no previews either */
    if (!(white_ticks[0] || white_ticks[1] || white_ticks[2]) ||
        dlpc_led_plan_solve(&info->settings.leds, &leds, &unused) != DLPC_OK)
        return (full_light){1, 1, true};
    full_light full = {0};
    for (uint32_t led = 0; led < 3; led++) {
        const double level = level_in_white(sequence, led);
        full.source_level = fmax(full.source_level, level);
        for (uint32_t colour = 0; colour < 3; colour++)
            full.luminance +=
                clip->light_gain * level * leds.to_srgb[colour][led] * luminance_weights[colour];
    }
    return full.source_level > 0 ? full : (full_light){0, 1, false};
}

static double mirror_area_m2(const dlpc_beam *beam, double y_m)
{
    const dlpc_point size = dlpc_beam_mirror_size(beam, y_m);
    return size.x * size.y;
}

/* The light is what the source's strongest colour asks for, unless no mirror can give that much. */
static dlpc_ground_edge edge_at(const dlpc_beam *beam, const dlpc_settings *settings,
                                full_light full, dlpc_area area, double y_m)
{
    const bool even = settings->picture.even_brightness;
    const double asked = settings->picture.brightness / 100 / full.source_level /
                         mirror_area_m2(beam, even ? area.near_m + area.length_m : y_m);
    /* Boost fits the slots to the mirror that needs the most light. With even brightness the image
     * does not record where that mirror is, so the near edge, which is brightest, is the limit. */
    const double most = 1 / mirror_area_m2(beam, even && !full.white ? area.near_m : y_m);
    const double mirrors = (double)settings->part.array.columns * settings->part.array.rows;
    const dlpc_point size = dlpc_beam_mirror_size(beam, y_m);
    return (dlpc_ground_edge){size.x * 1000, size.y * 1000,
                              fmin(asked, most) * full.luminance / mirrors};
}

bool dlpc_clip_ground(const dlpc_image_info *info, uint32_t clip, dlpc_ground *ground)
{
    const dlpc_clip_info *own = &info->clips[clip];
    const dlpc_settings *settings = &own->settings;
    if (!dlpc_has_mount(settings) || !(own->aspect > 0) || own->sequence >= info->sequence_count)
        return false;
    const dlpc_beam beam = dlpc_beam_of(settings);
    if (dlpc_beam_reaches_horizon(&beam))
        return false;
    const dlpc_area area = dlpc_beam_fit(&beam, own->aspect, settings->picture.ground_width_m);
    const double far_m = area.near_m + area.length_m;
    const full_light full = full_light_of(info, own);
    *ground = (dlpc_ground){.width_m = area.width_m,
                            .length_m = area.length_m,
                            .near_m = area.near_m,
                            .left_m = area.left_m,
                            .near_edge = edge_at(&beam, settings, full, area, area.near_m),
                            .far_edge = edge_at(&beam, settings, full, area, far_m),
                            .white = full.white};
    return area.width_m > 0;
}
