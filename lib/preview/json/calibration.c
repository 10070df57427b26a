/* A unit's calibration and its release. docs/production.md lists the keys. */
#include "dlpc/content.h"
#include "dlpc/json.h"

#include <jansson.h>

static json_t *numbers_json(const double *numbers, size_t count)
{
    json_t *array = numbers[0] > 0 ? json_array() : json_null();
    for (size_t i = 0; numbers[0] > 0 && i < count; i++)
        array = dlpc_json_appended(array, dlpc_json_number(numbers[i]));
    return array;
}

static json_t *calibration_json(const dlpc_calibration *calibration)
{
    const dlpc_measurement *measured = &calibration->measured;
    const double *white = calibration->white_xy;
    const double *lit = calibration->lit_percent;
    return json_pack(
        "{sb so so so so s[oo] s[ooo] so so}", "intact", calibration->intact, "led_flux",
        numbers_json(measured->flux, 3), "red_xy", numbers_json(measured->xy[0], 2), "green_xy",
        numbers_json(measured->xy[1], 2), "blue_xy", numbers_json(measured->xy[2], 2), "white_xy",
        dlpc_json_rounded(white[0], 4), dlpc_json_rounded(white[1], 4), "lit_percent",
        dlpc_json_rounded(lit[0], 2), dlpc_json_rounded(lit[1], 2), dlpc_json_rounded(lit[2], 2),
        "loss_percent", dlpc_json_rounded(calibration->loss_percent, 2), "max_loss_percent",
        dlpc_json_number(calibration->max_loss_percent));
}

json_t *dlpc_calibration_json(const dlpc_image *image)
{
    const dlpc_calibration *calibration = &dlpc_image_describe(image)->calibration;
    return json_pack("{ss so}", "release_sha256", dlpc_image_release(image)->whole.text,
                     "calibration",
                     calibration->present ? calibration_json(calibration) : json_null());
}
