/* Dither thresholds, fixed to the mirrors so that still areas stay still. */
#ifndef DLPC_PICTURE_QUANTISE_THRESHOLDS_H
#define DLPC_PICTURE_QUANTISE_THRESHOLDS_H

#include "dlpc/settings.h"

enum {
    DLPC_TILE = 64
};

/* A tile that repeats across the array, by row and column. Values lie strictly between 0 and 1, and
 * average a half. Error diffusion and `none` get a half everywhere. */
typedef struct dlpc_thresholds {
    float at[DLPC_TILE][DLPC_TILE];
} dlpc_thresholds;

void dlpc_thresholds_init(dlpc_thresholds *thresholds, const dlpc_array *array, dlpc_dither dither);

#endif
