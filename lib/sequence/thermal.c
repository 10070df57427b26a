#include "dlpc/thermal.h"

#include "base/error.h"

#include <math.h>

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

dlpc_status dlpc_array_temperature(const dlpc_thermal_settings *thermal, dlpc_duty_range duty,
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

    const double curve_c = derated_c(thermal, fmax(duty.max, 100 - duty.min));
    temperature->known = true;
    temperature->array_c =
        thermal->ceramic_c + (thermal->electrical_w + light_w) * thermal->resistance_c_per_w;
    temperature->derated = curve_c < (thermal->limit_c != 0 ? thermal->limit_c : INFINITY);
    temperature->limit_c = temperature->derated ? curve_c : thermal->limit_c;
    temperature->too_hot = (temperature->derated || thermal->limit_c != 0) &&
                           temperature->array_c > temperature->limit_c;
    return DLPC_OK;
}
