/* What a clip makes on flat ground, for an image that was packed with a mount. */
#ifndef DLPC_GROUND_H
#define DLPC_GROUND_H

#include "dlpc/image.h"

/* The picture's near or far edge. */
typedef struct dlpc_ground_edge {
    double mirror_width_mm; /* the ground that one mirror lights, across the beam */
    double mirror_length_mm;
    /* What white in the source gives at the clip's gain, for each lumen that leaves the lens in
     * full white without boost or balance. That light is taken as spread evenly over the mirrors. A
     * colour gives its usual share of this in every clip, so clips can be compared by it. */
    double lux_per_lumen;
} dlpc_ground_edge;

/* The picture's whole frame, black parts included; for a turned picture, the box around that frame.
 * Distances are along the ground, from the spot below the lens. */
typedef struct dlpc_ground {
    double width_m;
    double length_m;
    double near_m; /* negative when the picture starts behind that spot */
    double left_m; /* of the left edge; negative is to the left, looking along the beam */
    dlpc_ground_edge near_edge;
    dlpc_ground_edge far_edge;
    /* False with a palette or boost: the clip then has only the LED time that its colours need. */
    bool white;
} dlpc_ground;

/* Returns false if the image records no mount, or not the clip's shape, as a stock image does not.
 */
bool dlpc_clip_ground(const dlpc_image_info *info, uint32_t clip, dlpc_ground *ground);

/* Whether the clip's landed duty shows that it never lights. */
bool dlpc_clip_is_black(const dlpc_clip_info *clip);

/* How many times as bright a colour is in the clip that this one goes on to, at one spot. 0 if none
 * follows, or the difference is under 5%. It needs no mount. */
double dlpc_light_jump(const dlpc_image_info *info, uint32_t clip);

/* The frame's size along its own sides, however it is turned. Both are 0 without a ground. */
typedef struct dlpc_picture_size {
    double width_m;
    double length_m;
} dlpc_picture_size;

dlpc_picture_size dlpc_clip_picture_size(const dlpc_image_info *info, uint32_t clip);

/* The box around all the ground that a clip ever lights, with its sides across and along the beam.
 * It is good to a mirror at each side. */
typedef struct dlpc_lit {
    double width_m; /* 0: nothing lights, or the clip has no ground */
    double length_m;
    double near_m;
    double left_m;
} dlpc_lit;

/* It decodes the clip, so planes from an earlier dlpc_image_read_frame() do not outlast it. Without
 * a mount it decodes nothing. */
dlpc_status dlpc_clip_lit(const dlpc_image *image, uint32_t clip, dlpc_lit *lit, dlpc_error *error);

#endif
