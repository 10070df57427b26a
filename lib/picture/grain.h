/* Measures what quantising has done to a clip's shades: the grain, streaks or bands in each
 * picture, and how they change from one picture to the next. It looks at a sample of the mirrors.
 */
#ifndef DLPC_PICTURE_GRAIN_H
#define DLPC_PICTURE_GRAIN_H

#include "base/clip_plan.h"
#include "base/light.h"
#include "dlpc/error.h"
#include "dlpc/look.h"

/* Root mean squares over the lit area, in 8-bit codes. */
typedef struct dlpc_grain {
    double error;
    double shimmer; /* the error's change between frames, where the picture itself is steady */
} dlpc_grain;

/* Images record these by name. */
typedef enum dlpc_grade {
    DLPC_GRADE_SMOOTH,
    DLPC_GRADE_TEXTURED,
    DLPC_GRADE_GRAINY,
    DLPC_GRADE_SHIMMERING,
    DLPC_GRADE_DOTTED,
    DLPC_GRADES
} dlpc_grade;

dlpc_grade dlpc_grade_of(const dlpc_settings *settings, double quality, dlpc_grain grain);

/* The settings give the target, profile and dither, which decide the form that errors take. */
dlpc_look dlpc_look_of_grade(const dlpc_settings *settings, dlpc_grade grade);

typedef struct dlpc_grain_meter dlpc_grain_meter;

/* `clip` must outlive the meter. */
dlpc_status dlpc_grain_meter_create(dlpc_grain_meter **meter, const dlpc_clip_plan *clip,
                                    dlpc_error *error);
void dlpc_grain_meter_destroy(dlpc_grain_meter **meter);

/* What the mirrors show, in the order of the ideal light's values: the one that is not NULL. */
typedef struct dlpc_shown {
    const uint16_t *levels;
    const float *light;
} dlpc_shown;

/* Pictures must come in order. */
void dlpc_grain_meter_add(dlpc_grain_meter *meter, const dlpc_light *ideal, dlpc_shown shown,
                          uint32_t frames);
dlpc_grain dlpc_grain_meter_read(const dlpc_grain_meter *meter);

#endif
