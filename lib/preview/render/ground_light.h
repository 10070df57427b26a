/* The light that lands on the ground, from the mirrors through the mount. It falls off as each
 * mirror's patch of ground grows. */
#ifndef DLPC_PREVIEW_RENDER_GROUND_LIGHT_H
#define DLPC_PREVIEW_RENDER_GROUND_LIGHT_H

#include "preview/render/ground_map.h"
#include "preview/render/resample.h"

/* Start from {0}. */
typedef struct dlpc_ground_light {
    dlpc_ground_map map;
    dlpc_beam beam;
    double white_depth_m; /* at this depth, a mirror that is always on gives full white */
    dlpc_screen screen;
    const dlpc_mirrors *mirrors;
    /* The picture that leaves the lens, with a black pixel all round it. While this is NULL, the
     * mirrors are drawn one by one. */
    float *projected;
} dlpc_ground_light;

dlpc_ground_light dlpc_ground_light_of(const dlpc_image_info *info, uint32_t clip,
                                       const dlpc_screen *screen, const dlpc_mirrors *mirrors,
                                       dlpc_ground_map map);

/* Makes room for the picture from a filter, which must have the same screen. */
dlpc_status dlpc_ground_light_allocate(dlpc_ground_light *light, dlpc_error *error);
void dlpc_ground_light_free(dlpc_ground_light *light);

/* Takes the frame that the filter's mirrors now show. */
void dlpc_ground_light_load(dlpc_ground_light *light, dlpc_screen_filter *filter);

/* Adds the light to a row of the map, three values a pixel. Returns false if there is none. */
bool dlpc_ground_light_row(const dlpc_ground_light *light, uint32_t y, float *pixels);

#endif
