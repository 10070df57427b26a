/* A frame as the projected picture looks, or as the ground looks from above, in sRGB. */
#ifndef DLPC_PREVIEW_RENDER_VIEW_H
#define DLPC_PREVIEW_RENDER_VIEW_H

#include "dlpc/settings.h"
#include "preview/render/ground_light.h"
#include "preview/render/light_scale.h"
#include "preview/render/raster.h"
#include "preview/render/resample.h"
#include "sequence/leds.h"

/* Start from {0}. It must not move once it is open. */
typedef struct dlpc_view {
    dlpc_raster raster; /* shows `mirrors`; ask for a frame's rows from the top down */
    const dlpc_mirrors *mirrors;
    dlpc_screen screen;
    dlpc_screen_filter *filter; /* NULL when single mirrors are drawn */
    dlpc_ground_light ground;   /* all 0 unless the ground is shown */
    dlpc_led_plan leds;
    dlpc_light_scale scale;
    float *light;
    uint8_t *codes;
} dlpc_view;

/* The part's picture size, times `zoom` and divided by `reduction`. */
dlpc_screen dlpc_screen_of(const dlpc_part *part, uint32_t zoom, uint32_t reduction);

typedef struct dlpc_view_request {
    const dlpc_image_info *info;
    uint32_t clip;
    bool ground;                   /* the image must then have a mount */
    uint32_t zoom;                 /* 2 or more draws single mirrors */
    uint32_t reduction;            /* 1 or more */
    const dlpc_light_scale *scale; /* NULL: the clip's own white is full white, in the dark */
} dlpc_view_request;

/* Close the view after success or failure. */
dlpc_status dlpc_view_open(dlpc_view *view, const dlpc_mirrors *mirrors,
                           const dlpc_view_request *request, dlpc_error *error);
void dlpc_view_close(dlpc_view *view);

#endif
