/* Single mirrors, drawn as the diamonds or squares that they are. */
#ifndef DLPC_PREVIEW_RENDER_ZOOM_H
#define DLPC_PREVIEW_RENDER_ZOOM_H

#include "preview/render/resample.h"

/* Adds the mirrors' light to a row of three values a pixel. Returns false if there is none. */
bool dlpc_zoom_row(const dlpc_mirrors *mirrors, const dlpc_screen *screen, uint32_t y,
                   float *pixels);

#endif
