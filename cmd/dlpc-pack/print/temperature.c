#include "print/temperature.h"

#include "print/print.h"

#include <math.h>

static bool has_limit(const dlpc_temperature *temperature)
{
    return temperature->limit_c != 0 || temperature->derated;
}

void print_temperature(const dlpc_temperature *temperature)
{
    if (!temperature->known)
        return;
    print_label("Temperature");
    printf("%.2f C at the array", temperature->array_c);
    if (temperature->too_cold)
        printf(", BELOW the lower limit of %.4g C", temperature->lowest_c);
    else if (temperature->unproven)
        printf("; over %.4g C is NOT KNOWN TO BE SAFE without a derating curve",
               temperature->any_duty_c);
    else if (has_limit(temperature))
        printf(", %s the limit of %.4g C%s", temperature->too_hot ? "OVER" : "within",
               temperature->limit_c, temperature->derated ? " at this landed duty" : "");
    const double *density = temperature->w_per_cm2;
    if (density[DLPC_BAND_ALL] > 0)
        printf("; %.2f W/cm2 of light, %.2f of it blue", density[DLPC_BAND_ALL],
               density[DLPC_BAND_BLUE]);
    if (temperature->too_bright[DLPC_BAND_ALL] || temperature->too_bright[DLPC_BAND_BLUE])
        printf("; the light's power density is OVER its limit");
    putchar('\n');
}

json_t *temperature_json(const dlpc_temperature *temperature)
{
    if (!temperature->known)
        return json_null();
    const double density = temperature->w_per_cm2[DLPC_BAND_ALL];
    return json_pack(
        "{so so sb sb sb sb sb so so}", "array_c", dlpc_json_rounded(temperature->array_c, 2),
        "limit_c", dlpc_json_rounded(has_limit(temperature) ? temperature->limit_c : NAN, 2),
        "derated", temperature->derated, "too_hot", temperature->too_hot, "unproven",
        temperature->unproven, "too_cold", temperature->too_cold, "too_bright",
        temperature->too_bright[DLPC_BAND_ALL] || temperature->too_bright[DLPC_BAND_BLUE],
        "w_per_cm2", dlpc_json_rounded(density > 0 ? density : NAN, 2), "blue_w_per_cm2",
        dlpc_json_rounded(density > 0 ? temperature->w_per_cm2[DLPC_BAND_BLUE] : NAN, 2));
}
