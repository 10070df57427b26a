/* From mirrors to a grid of pixels that spans the array, in linear light. */
#ifndef DLPC_PREVIEW_RENDER_RESAMPLE_H
#define DLPC_PREVIEW_RENDER_RESAMPLE_H

#include "preview/render/mirrors.h"

typedef struct dlpc_screen {
    uint32_t width;
    uint32_t height;
    double shift[2]; /* of the second position, in mirrors */
} dlpc_screen;

typedef struct dlpc_screen_filter dlpc_screen_filter;

/* `mirrors` must outlive the filter. */
dlpc_status dlpc_screen_filter_create(dlpc_screen_filter **filter, const dlpc_mirrors *mirrors,
                                      const dlpc_screen *screen, dlpc_error *error);
void dlpc_screen_filter_destroy(dlpc_screen_filter **filter);

/* Adds the mirrors' light to a row of three values a pixel. Returns false if there is none. */
bool dlpc_screen_filter_row(dlpc_screen_filter *filter, uint32_t y, float *pixels);

#endif
