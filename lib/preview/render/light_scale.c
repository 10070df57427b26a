#include "preview/render/light_scale.h"

#include "base/error.h"
#include "preview/render/ground_figures.h"
#include "sequence/sequence.h"

#include <math.h>

/* Two clips of other frame rates or depths differ by a percent or two, which is not seen. */
#define LEAST_JUMP 1.05
/* An image records landed duty in these steps. */
#define DUTY_STEP_PERCENT 0.01

/* The eye adapts to the brightest white that the clip can show. That is at its near edge, unless
 * all of it has been dimmed to match the far edge. */
double dlpc_white_distance_m(const dlpc_image_info *info, uint32_t clip)
{
    dlpc_rectangle frame;
    if (!dlpc_clip_frame(info, clip, &frame)) {
        const dlpc_beam beam = dlpc_beam_of(&info->settings);
        return dlpc_beam_bounds(&beam).near_m;
    }
    const dlpc_area area = dlpc_rectangle_bounds(&frame);
    return area.near_m + (info->clips[clip].settings.picture.even_brightness ? area.length_m : 0);
}

/* The highest level, against white's, that any LED reaches. Boost leaves a dim clip well below 1.
 */
static double highest_level(const dlpc_sequence *sequence)
{
    double highest = 0;
    for (int led = 0; led < 3; led++) {
        const double ticks = dlpc_led_lit_ticks(sequence, led);
        highest = fmax(highest,
                       sequence->white_ticks[led] ? ticks / sequence->white_ticks[led] : ticks > 0);
    }
    return highest;
}

dlpc_clip_light dlpc_clip_light_of(const dlpc_image_info *info, uint32_t clip, bool ground)
{
    const dlpc_clip_info *own = &info->clips[clip];
    if (own->erased || own->sequence >= info->sequence_count)
        return (dlpc_clip_light){0};
    const double level = highest_level(&info->sequences[own->sequence]);
    if (!ground) {
        const double gain = dlpc_clip_gain(own);
        return (dlpc_clip_light){gain, gain * level};
    }
    const double white = dlpc_mirror_lux_per_lumen(own, dlpc_white_distance_m(info, clip));
    dlpc_ground figures;
    if (!dlpc_clip_ground(info, clip, &figures))
        return (dlpc_clip_light){white, white * level};
    const double most = level * dlpc_mirror_lux_per_lumen(own, figures.near_m);
    return (dlpc_clip_light){white, fmin(figures.near_edge.lux_per_lumen, most)};
}

dlpc_status dlpc_check_ambient_lux(double lux, dlpc_error *error)
{
    if (!(lux >= 0 && isfinite(lux)))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--ambient must be 0 lux or more");
    return DLPC_OK;
}

dlpc_status dlpc_check_ambient_lumens(const dlpc_image *image, double lumens, dlpc_error *error)
{
    if (!(lumens > 0))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image records no lumens, so its light cannot be set against "
                         "--ambient; give --lumens, the light that leaves the lens in full white",
                         dlpc_image_path(image));
    return DLPC_OK;
}

/* What a colour of the clip's source gives at `y_m`. Even brightness holds all of the picture to
 * the light of its far edge. */
static double light_at(const dlpc_clip_info *clip, const dlpc_ground *ground, double y_m)
{
    const bool even = clip->settings.picture.even_brightness;
    return dlpc_mirror_lux_per_lumen(clip, even ? ground->near_m + ground->length_m : y_m);
}

/* Only balancing turns a black clip's mirrors on. At 50% it hides what the picture does. */
bool dlpc_clip_is_black(const dlpc_clip_info *clip)
{
    const double balance = clip->settings.balance;
    return balance < 50 && clip->duty.max < balance + DUTY_STEP_PERCENT;
}

double dlpc_light_jump(const dlpc_image_info *info, uint32_t clip)
{
    const dlpc_clip_info *own = &info->clips[clip];
    if (!own->repeat || own->then < 0)
        return 0;
    const dlpc_clip_info *next = &info->clips[own->then];
    if (dlpc_clip_is_black(own) || dlpc_clip_is_black(next))
        return 0;
    double ratio = next->settings.picture.brightness / own->settings.picture.brightness;
    dlpc_ground from;
    dlpc_ground to;
    if (dlpc_clip_ground(info, clip, &from) && dlpc_clip_ground(info, (uint32_t)own->then, &to)) {
        const double middle_m = to.near_m + to.length_m / 2;
        ratio *= light_at(next, &to, middle_m) / light_at(own, &from, middle_m);
    } else {
        ratio *= dlpc_clip_gain(next) / dlpc_clip_gain(own);
    }
    return isnormal(ratio) && fmax(ratio, 1 / ratio) >= LEAST_JUMP ? ratio : 0;
}
