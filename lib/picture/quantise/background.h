/* The dither of a flat background, which a codec can store once and predict the rest from. */
#ifndef DLPC_PICTURE_QUANTISE_BACKGROUND_H
#define DLPC_PICTURE_QUANTISE_BACKGROUND_H

#include "dlpc/types.h"

/* Ordered dither repeats within these on either grid. */
enum {
    DLPC_PATTERN_ROWS = 16,
    DLPC_PATTERN_COLUMNS = 8,
};

typedef struct dlpc_background {
    uint16_t levels[DLPC_PATTERN_ROWS][DLPC_PATTERN_COLUMNS];
    float light;
} dlpc_background;

/* The pattern that covers a third or more of a channel's levels, and its light. Both are 0 if there
 * is none. */
dlpc_background dlpc_background_of(const dlpc_array *array, const float *light,
                                   const uint16_t *levels);

/* The planes, as the bits of a level, in which some row differs from the one `lag` rows above. */
int32_t dlpc_background_planes(const dlpc_background *background, uint32_t lag);

#endif
