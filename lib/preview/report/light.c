/* The light that a report shows its clips in. */
#include "preview/report/report.h"

#include "base/error.h"
#include "preview/render/ground_figures.h"
#include "preview/render/light_scale.h"

#include <math.h>

static dlpc_status check_ambient(const dlpc_image *image, const dlpc_report_light *light,
                                 dlpc_error *error)
{
    DLPC_TRY(dlpc_check_ambient_lux(light->ambient_lux, error));
    if (!dlpc_has_mount(&dlpc_image_describe(image)->settings))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image records no mount, so it has no ground for --ambient to "
                         "light; pack it with --mount-height, --mount-tilt and --throw-ratio",
                         dlpc_image_path(image));
    return dlpc_check_ambient_lumens(image, light->lumens, error);
}

dlpc_status dlpc_report_light_of(const dlpc_image *image, const dlpc_report_request *request,
                                 dlpc_report_light *light, dlpc_error *error)
{
    const dlpc_image_info *info = dlpc_image_describe(image);
    if (!(request->lumens >= 0 && isfinite(request->lumens)))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--lumens must be a number above 0");
    const double lumens = request->lumens > 0 ? request->lumens : info->settings.thermal.lumens;
    *light = (dlpc_report_light){.lumens = lumens > 0 ? lumens : 0,
                                 .ambient_lux = request->ambient ? request->ambient_lux : 0};
    for (uint32_t i = 0; i < info->clip_count && dlpc_has_mount(&info->settings); i++)
        light->brightest_lux =
            fmax(light->brightest_lux, light->lumens * dlpc_clip_light_of(info, i, true).peak);
    return request->ambient ? check_ambient(image, light, error) : DLPC_OK;
}
