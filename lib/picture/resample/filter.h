/* Weights of source pixels for a line of mirrors. A pixel is a square of even light, so a filter is
 * integrated over it; that holds for enlarging and reducing alike. */
#ifndef DLPC_PICTURE_RESAMPLE_FILTER_H
#define DLPC_PICTURE_RESAMPLE_FILTER_H

#include "picture/resample/placement.h"

/* The eye's blur in pitches: from a distance, and for someone who stands over the picture. */
#define DLPC_EYE_SIGMA 1.5
#define DLPC_CLOSE_EYE_SIGMA 0.6
/* A Gaussian is cut off this many sigmas out, where less than 0.00001 of it is left. */
#define DLPC_GAUSSIAN_REACH 4.5

typedef enum dlpc_filter {
    DLPC_FILTER_SMOOTH,    /* 1 - 3x^2 + 2x^3 within a pitch: little aliasing, and no ringing */
    DLPC_FILTER_AREA,      /* a square mirror's own area */
    DLPC_FILTER_TENT,      /* the score's baseline */
    DLPC_FILTER_EYE,       /* the score's ideal */
    DLPC_FILTER_CLOSE_EYE, /* the close score's */
} dlpc_filter;

/* 0 for a filter that is no Gaussian. */
static inline double dlpc_filter_sigma(dlpc_filter filter)
{
    if (filter == DLPC_FILTER_EYE)
        return DLPC_EYE_SIGMA;
    return filter == DLPC_FILTER_CLOSE_EYE ? DLPC_CLOSE_EYE_SIGMA : 0;
}

/* Mirrors at start, start + spacing, ... on an array that is `extent` pitches long. */
typedef struct dlpc_line {
    double start;
    double spacing;
    uint32_t count;
    double extent;
} dlpc_line;

/* `taps` weights for each mirror, starting at pixel axis.first + first[i]. Weights past the axis's
 * end are 0. Each array has room for the line's count rounded up to DLPC_LANES. */
typedef struct dlpc_taps {
    uint32_t taps;
    uint32_t *first;
    uint32_t *used; /* the weights after these are 0 */
    float *weights;
    float *coverage; /* the sum of a mirror's weights: below 1 at the picture's edge */
} dlpc_taps;

/* `taps` is rounded up to DLPC_LANES. False when out of memory; free it in either case. */
bool dlpc_taps_build(dlpc_taps *taps, dlpc_filter filter, const dlpc_axis *axis,
                     const dlpc_line *line);
void dlpc_taps_free(dlpc_taps *taps);

#endif
