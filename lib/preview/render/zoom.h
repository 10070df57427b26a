/* Single mirrors, drawn as the diamonds or squares that they are. */
#ifndef DLPC_PREVIEW_RENDER_ZOOM_H
#define DLPC_PREVIEW_RENDER_ZOOM_H

#include "preview/render/resample.h"

/* Adds the mirrors' light to a row of three values a pixel. Returns false if there is none. */
bool dlpc_zoom_row(const dlpc_mirrors *mirrors, const dlpc_screen *screen, uint32_t y,
                   float *pixels);

/* Adds `weight` times the light at one place, in pitches from the array's corner, to a pixel. The
 * place may lie anywhere. */
void dlpc_zoom_add_point(const dlpc_mirrors *mirrors, const dlpc_screen *screen, double x, double y,
                         double pixels_per_pitch, float weight, float *pixel);

#endif
