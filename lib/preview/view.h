/* A frame as the projected picture looks, in sRGB. */
#ifndef DLPC_PREVIEW_VIEW_H
#define DLPC_PREVIEW_VIEW_H

#include "dlpc/settings.h"
#include "preview/raster.h"
#include "preview/resample.h"
#include "sequence/leds.h"

/* Start from {0}. It must not move once it is open. */
typedef struct dlpc_view {
    dlpc_raster raster; /* shows `mirrors` as they are when a row is asked for */
    const dlpc_mirrors *mirrors;
    dlpc_screen screen;
    dlpc_screen_filter *filter; /* NULL when single mirrors are drawn */
    dlpc_led_plan leds;
    float *light;
    uint8_t *codes;
} dlpc_view;

/* The part's picture size, times `zoom` and divided by `reduction`. */
dlpc_screen dlpc_screen_of(const dlpc_part *part, uint32_t zoom, uint32_t reduction);

/* A `zoom` of 2 or more draws single mirrors. Close the view after success or failure. */
dlpc_status dlpc_view_open(dlpc_view *view, const dlpc_mirrors *mirrors,
                           const dlpc_settings *settings, uint32_t zoom, uint32_t reduction,
                           dlpc_error *error);
void dlpc_view_close(dlpc_view *view);

#endif
