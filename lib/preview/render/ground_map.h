/* The stretch of ground that a view from above shows, and the scale in metres along its edges. */
#ifndef DLPC_PREVIEW_RENDER_GROUND_MAP_H
#define DLPC_PREVIEW_RENDER_GROUND_MAP_H

#include "base/ground.h"
#include "dlpc/image.h"

/* Up the picture is away from the projector. */
typedef struct dlpc_ground_map {
    uint32_t width; /* in pixels, with the scale */
    uint32_t height;
    double pixel_m;
    dlpc_point corner;   /* the ground at the picture's top left corner */
    uint32_t dot;        /* the scale's line width in pixels; 0: too small for a scale */
    uint32_t scale_left; /* the ground starts at this column */
    uint32_t scale_top;  /* and ends before this row */
    double tick_m;
} dlpc_ground_map;

/* One map holds every clip of an image, so that their sizes and places can be compared. The image
 * must have a mount. `zoom` multiplies the size in pixels unless it is 0, and `reduction` divides
 * it. */
dlpc_ground_map dlpc_ground_map_of(const dlpc_image_info *info, uint32_t zoom, uint32_t reduction);

/* Draws over one row of 8-bit red, green and blue. */
void dlpc_ground_map_draw_scale(const dlpc_ground_map *map, uint32_t y, uint8_t *codes);

#endif
