/* A histogram of the colours in a clip. */
#ifndef DLPC_PICTURE_PALETTE_HISTOGRAM_H
#define DLPC_PICTURE_PALETTE_HISTOGRAM_H

#include "dlpc/error.h"
#include "picture/palette/palette.h"

enum {
    DLPC_MAX_SWATCHES = 32768
};

/* The mirrors whose light fell in one bin. */
typedef struct dlpc_swatch {
    dlpc_triple mean;
    dlpc_triple brightest;
    double share;         /* of all mirrors in all frames */
    double mirrors;       /* the most that one picture had */
    bool flat;            /* it is a large part of what is lit, and so no edge or noise */
    double solid_mirrors; /* as `mirrors`, but only those inside an area of even colour */
} dlpc_swatch;

/* Black is left out. */
typedef struct dlpc_swatches {
    const dlpc_swatch *at;
    size_t count;
} dlpc_swatches;

typedef struct dlpc_histogram dlpc_histogram;

dlpc_status dlpc_histogram_create(dlpc_histogram **histogram, dlpc_error *error);
void dlpc_histogram_destroy(dlpc_histogram **histogram);

/* Counts one mirror in `stride` of a picture that is shown for `frames` frames. `channels` says
 * what the light's channels stand for; with a count of 0 they are the LEDs. */
void dlpc_histogram_add(dlpc_histogram *histogram, const dlpc_light *light,
                        const dlpc_colors *channels, uint32_t frames, uint32_t stride);

/* Ends the histogram, which owns the result. */
dlpc_swatches dlpc_histogram_finish(dlpc_histogram *histogram);

#endif
