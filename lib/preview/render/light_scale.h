/* Several clips on one scale of light, and the ground under ambient light. */
#ifndef DLPC_PREVIEW_RENDER_LIGHT_SCALE_H
#define DLPC_PREVIEW_RENDER_LIGHT_SCALE_H

#include "dlpc/image.h"

/* A clip's light. On the ground both are lux for each lumen; on the array they are gains. */
typedef struct dlpc_clip_light {
    double white; /* what full white stands for in the clip's own view, which has no scale */
    double peak;  /* the most that the clip can show in any of red, green and blue */
} dlpc_clip_light;

/* For `ground`, the image must have a mount. */
dlpc_clip_light dlpc_clip_light_of(const dlpc_image_info *info, uint32_t clip, bool ground);

/* In linear light, each colour of a pixel becomes `clip` times its own value, plus `ambient`. */
typedef struct dlpc_light_scale {
    double clip;
    double ambient;
} dlpc_light_scale;

/* All three are in one unit. `brightest` is the greatest peak among the clips that share the scale.
 * The eye adapts to that peak on top of the ambient light, so their sum becomes full white. */
static inline dlpc_light_scale dlpc_light_scale_of(double white, double brightest, double ambient)
{
    const double full = brightest + ambient;
    return full > 0 ? (dlpc_light_scale){white / full, ambient / full} : (dlpc_light_scale){1, 0};
}

/* What a request for ambient light needs: a level, and lumens to set against it. */
dlpc_status dlpc_check_ambient_lux(double lux, dlpc_error *error);
dlpc_status dlpc_check_ambient_lumens(const dlpc_image *image, double lumens, dlpc_error *error);

/* The distance ahead at which a mirror that shows white is full white in the clip's own view. */
double dlpc_white_distance_m(const dlpc_image_info *info, uint32_t clip);

#endif
