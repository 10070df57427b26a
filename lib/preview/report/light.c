/* The light that a report shows its clips in, and the jumps in light between them. */
#include "preview/report/report.h"

#include "base/error.h"
#include "preview/render/ground_figures.h"
#include "preview/render/light_scale.h"

#include <math.h>

/* A smaller ratio of light is not pointed out. */
static const double least_jump = 1.05;

static dlpc_status check_ambient(const dlpc_image *image, const dlpc_report_light *light,
                                 dlpc_error *error)
{
    if (!(light->ambient_lux >= 0 && isfinite(light->ambient_lux)))
        return dlpc_fail(error, DLPC_BAD_USAGE, "--ambient must be 0 lux or more");
    if (!dlpc_has_mount(&dlpc_image_describe(image)->settings))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image records no mount, so it has no ground for --ambient to "
                         "light; pack it with --mount-height, --mount-tilt and --throw-ratio",
                         dlpc_image_path(image));
    if (!(light->lumens > 0))
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: the image records no lumens, so its light cannot be set against "
                         "--ambient; give --lumens, the light that leaves the lens in full white",
                         dlpc_image_path(image));
    return DLPC_OK;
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

/* What a colour of the clip's source gives at `y_m`. Even brightness holds all of the picture to
 * the light of its far edge. */
static double light_at(const dlpc_clip_info *clip, const dlpc_ground *ground, double y_m)
{
    const bool even = clip->settings.picture.even_brightness;
    return dlpc_mirror_lux_per_lumen(clip, even ? ground->near_m + ground->length_m : y_m);
}

double dlpc_report_jump(const dlpc_image_info *info, uint32_t clip)
{
    const dlpc_clip_info *own = &info->clips[clip];
    if (!own->repeat || own->then < 0)
        return 0;
    const dlpc_clip_info *next = &info->clips[own->then];
    double ratio = next->settings.picture.brightness / own->settings.picture.brightness;
    dlpc_ground from;
    dlpc_ground to;
    if (dlpc_clip_ground(info, clip, &from) && dlpc_clip_ground(info, (uint32_t)own->then, &to)) {
        const double middle_m = to.near_m + to.length_m / 2;
        ratio *= light_at(next, &to, middle_m) / light_at(own, &from, middle_m);
    } else {
        ratio *= dlpc_clip_gain(next) / dlpc_clip_gain(own);
    }
    return isnormal(ratio) && fmax(ratio, 1 / ratio) >= least_jump ? ratio : 0;
}
