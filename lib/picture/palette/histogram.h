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

typedef struct dlpc_color_survey dlpc_color_survey;

dlpc_status dlpc_color_survey_create(dlpc_color_survey **survey, dlpc_error *error);
void dlpc_color_survey_destroy(dlpc_color_survey **survey);

/* Counts one mirror in `stride` of a picture that is shown for `frames` frames. `channels` says
 * what the light's channels stand for; with a count of 0 they are the LEDs. */
void dlpc_color_survey_add(dlpc_color_survey *survey, const dlpc_light *light,
                           const dlpc_colors *channels, uint32_t frames, uint32_t stride);

/* Ends the survey, which owns the result. */
dlpc_swatches dlpc_color_survey_finish(dlpc_color_survey *survey);

#endif
