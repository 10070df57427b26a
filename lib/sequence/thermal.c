#include "sequence/thermal.h"

#include "base/error.h"
#include "sequence/leds.h"
#include "sequence/sequence.h"

#include <math.h>

/* The share of white's power that lies from 410 to 475 nm, where the settings give none. It is
 * assumed, from the worked example that docs/sequence.md cites. */
static const double TYPICAL_BLUE_RATIO = 0.281;

/* What the clips ask of the DMD, at worst. */
typedef struct thermal_load {
    dlpc_duty_range duty;
    double light[DLPC_BANDS]; /* over all of the operating point's light */
} thermal_load;

static double blue_ratio_of(const dlpc_thermal_settings *thermal)
{
    return thermal->blue_ratio > 0 ? thermal->blue_ratio : TYPICAL_BLUE_RATIO;
}

static thermal_load white_load(const dlpc_thermal_settings *thermal, dlpc_duty_range duty)
{
    return (thermal_load){duty, {1, blue_ratio_of(thermal)}};
}

static dlpc_status absorbed_w(const dlpc_thermal_settings *thermal, double *watts,
                              dlpc_error *error)
{
    if (!isnan(thermal->watts) && thermal->absorption > 0)
        *watts = thermal->watts * thermal->absorption;
    else if (!isnan(thermal->lumens) && thermal->w_per_lumen > 0)
        *watts = thermal->lumens * thermal->w_per_lumen;
    else if (thermal->absorption > 0)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "this part's array temperature comes from the light that falls on it: "
                         "give --watts");
    else if (thermal->w_per_lumen > 0)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "this part's array temperature comes from the light on the screen: "
                         "give --lumens");
    else
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the preset does not say how much light becomes heat, so the array "
                         "temperature cannot be worked out; add its thermal figures");
    return DLPC_OK;
}

/* Straight between the two points either side of `duty`, and level beyond the curve's ends. The
 * points may come in any order. */
static double derated_c(const dlpc_thermal_settings *thermal, double duty)
{
    const double *below = NULL;
    const double *above = NULL;
    for (uint32_t i = 0; i < thermal->derating_points; i++) {
        const double *point = thermal->derating[i];
        if (point[0] <= duty && (!below || point[0] > below[0]))
            below = point;
        if (point[0] > duty && (!above || point[0] < above[0]))
            above = point;
    }
    if (below && above)
        return below[1] + (above[1] - below[1]) * (duty - below[0]) / (above[0] - below[0]);
    const double *end = below ? below : above;
    return end ? end[1] : INFINITY;
}

double dlpc_temperature_limit_c(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
                                bool *derated)
{
    const double curve_c = derated_c(thermal, fmax(duty.max, 100 - duty.min));
    *derated = curve_c < (thermal->limit_c != 0 ? thermal->limit_c : INFINITY);
    return *derated ? curve_c : thermal->limit_c;
}

static void judge_temperature(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
                              dlpc_temperature *temperature)
{
    const double array_c = temperature->array_c;
    temperature->limit_c = dlpc_temperature_limit_c(thermal, duty, &temperature->derated);
    temperature->too_hot =
        (temperature->derated || thermal->limit_c != 0) && array_c > temperature->limit_c;
    temperature->any_duty_c = thermal->derating_points ? 0 : thermal->any_duty_c;
    temperature->unproven =
        !temperature->too_hot && temperature->any_duty_c != 0 && array_c > temperature->any_duty_c;
    temperature->lowest_c = thermal->lowest_c;
    temperature->too_cold = array_c < thermal->lowest_c;
}

static void judge_density(const dlpc_thermal_settings *thermal, const thermal_load *load,
                          dlpc_temperature *temperature)
{
    if (isnan(thermal->watts) || thermal->lit_cm2 <= 0)
        return;
    for (int band = 0; band < DLPC_BANDS; band++) {
        const double limit = thermal->limit_w_per_cm2[band];
        const double density = thermal->watts * load->light[band] / thermal->lit_cm2;
        temperature->w_per_cm2[band] = density;
        temperature->too_bright[band] = limit > 0 && density > limit;
    }
}

static dlpc_status estimate(const dlpc_thermal_settings *thermal, const thermal_load *load,
                            dlpc_temperature *temperature, dlpc_error *error)
{
    *temperature = (dlpc_temperature){0};
    if (isnan(thermal->lumens) && isnan(thermal->watts) && isnan(thermal->ceramic_c))
        return DLPC_OK;
    double light_w = 0;
    DLPC_TRY(absorbed_w(thermal, &light_w, error));
    if (isnan(thermal->ceramic_c))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "the array temperature also needs the temperature of the package's "
                         "ceramic: give --ceramic-temp");

    const double heat_w = thermal->electrical_w + light_w * load->light[DLPC_BAND_ALL];
    temperature->known = true;
    temperature->array_c = thermal->ceramic_c + heat_w * thermal->resistance_c_per_w;
    judge_temperature(thermal, load->duty, temperature);
    judge_density(thermal, load, temperature);
    return DLPC_OK;
}

dlpc_status dlpc_array_temperature(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
                                   dlpc_temperature *temperature, dlpc_error *error)
{
    const thermal_load load = white_load(thermal, duty);
    return estimate(thermal, &load, temperature, error);
}

static void warn_of_limits(const dlpc_temperature *found, const dlpc_thermal_settings *thermal,
                           dlpc_observer *observer)
{
    if (found->too_hot)
        dlpc_warn(observer, DLPC_WARN_TOO_HOT,
                  "the array would reach %.1f C, over its limit of %.1f C; use less light%s or "
                  "cool the ceramic",
                  found->array_c, found->limit_c, found->derated ? ", use --balance," : "");
    if (found->unproven)
        dlpc_warn(observer, DLPC_WARN_HEAT_UNPROVEN,
                  "the array would reach %.1f C, and anything over %g C is not known to be safe, "
                  "since the limit depends on the landed duty; give the data sheet's curve as "
                  "--derating, use less light or cool the ceramic",
                  found->array_c, found->any_duty_c);
    if (found->too_cold)
        dlpc_warn(observer, DLPC_WARN_TOO_COLD,
                  "the array would be at %.1f C, below its lower limit of %g C; warm the module "
                  "before it plays",
                  found->array_c, found->lowest_c);
    for (int band = 0; band < DLPC_BANDS; band++) {
        const bool blue = band == DLPC_BAND_BLUE;
        if (found->too_bright[band])
            dlpc_warn(observer, DLPC_WARN_TOO_BRIGHT,
                      "the DMD would take %.1f W/cm2 of %slight, over its limit of %g W/cm2; use "
                      "less light%s, or give --lit-cm2 if it falls on more than %g cm2",
                      found->w_per_cm2[band], blue ? "blue " : "", thermal->limit_w_per_cm2[band],
                      blue ? ", cap the blue LED with --max-led-duty" : "", thermal->lit_cm2);
    }
}

/* A clip's power over white's, if the LEDs share white's power as `shares` says. The blue LED may
 * give more than that, since all the blue light is its own; red and green then share the rest. */
static double power_of(const double times[3], const double shares[3], double blue_ratio)
{
    const double others = (times[0] * shares[0] + times[1] * shares[1]) / (shares[0] + shares[1]);
    return fmax(others * (1 - shares[2]) + times[2] * shares[2],
                others * (1 - blue_ratio) + times[2] * blue_ratio);
}

/* Of the LEDs' spectra only the blue ratio is known. So their shares of white's power are taken
 * both from its time and from its lumens, and the greater result counts. */
static void find_light(const dlpc_sequence *sequence, const dlpc_led_plan *leds, double blue_ratio,
                       double light[DLPC_BANDS])
{
    const double gain = sequence->light_gain > 0 ? sequence->light_gain : 1;
    double times[3]; /* each LED's lit time, over what it has in white without boost */
    double lumens[3];
    for (int led = 0; led < 3; led++) {
        const double ticks = dlpc_led_lit_ticks(sequence, led);
        times[led] = gain * (sequence->white_ticks[led] ? ticks / sequence->white_ticks[led] : 1);
        lumens[led] = dlpc_lumen_share(leds, led);
    }
    light[DLPC_BAND_ALL] =
        fmax(power_of(times, leds->share, blue_ratio), power_of(times, lumens, blue_ratio));
    light[DLPC_BAND_BLUE] = times[2] * blue_ratio;
}

/* Where an image's sequences are not known, its clips count as white. */
static dlpc_status find_load(const dlpc_image_info *info, const dlpc_thermal_settings *thermal,
                             thermal_load *load, dlpc_error *error)
{
    dlpc_led_plan leds;
    thermal_load worst = {{50, 50}, {0, 0}};
    for (uint32_t i = 0; info && info->sequence_count && i < info->clip_count; i++) {
        const dlpc_clip_info *clip = &info->clips[i];
        if (clip->erased)
            continue;
        double light[DLPC_BANDS];
        DLPC_TRY(dlpc_led_plan_solve(&info->settings.leds, &leds, error));
        find_light(&info->sequences[clip->sequence], &leds, blue_ratio_of(thermal), light);
        for (int band = 0; band < DLPC_BANDS; band++)
            worst.light[band] = fmax(worst.light[band], light[band]);
        worst.duty.min = fmin(worst.duty.min, clip->duty.min);
        worst.duty.max = fmax(worst.duty.max, clip->duty.max);
    }
    *load = worst.light[DLPC_BAND_ALL] > 0 ? worst : white_load(thermal, worst.duty);
    return DLPC_OK;
}

dlpc_status dlpc_image_temperature(const dlpc_image_info *info, const dlpc_settings *settings,
                                   dlpc_observer *observer, dlpc_temperature *temperature,
                                   dlpc_error *error)
{
    const dlpc_thermal_settings *thermal = &settings->thermal;
    *temperature = (dlpc_temperature){0};
    /* With a mount, lumens have a use of their own: they give the lux on the ground. */
    const bool lumens_for_heat = !isnan(thermal->lumens) && !(settings->mount.height_m > 0);
    if (!lumens_for_heat && isnan(thermal->ceramic_c) && isnan(thermal->watts))
        return DLPC_OK;
    thermal_load load;
    DLPC_TRY(find_load(info, thermal, &load, error));
    DLPC_TRY(estimate(thermal, &load, temperature, error));
    warn_of_limits(temperature, thermal, observer);
    return DLPC_OK;
}
