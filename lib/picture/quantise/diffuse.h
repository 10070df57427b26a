/* Error diffusion on either grid. */
#ifndef DLPC_PICTURE_QUANTISE_DIFFUSE_H
#define DLPC_PICTURE_QUANTISE_DIFFUSE_H

#include "dlpc/types.h"
#include "picture/kernels/kernels.h"

/* The error that waits for this row and the next two, with a spare cell at each end. */
typedef struct dlpc_diffusion {
    float owed[3][DLPC_MAX_COLUMNS + 2];
} dlpc_diffusion;

/* Rows of a channel come in order; row 0 starts afresh. `before` is the row's light in the last
 * frame, and receives this frame's. */
void dlpc_diffuse_row(dlpc_diffusion *diffusion, const dlpc_array *array, uint32_t row,
                      const dlpc_dither_row *job, float *before);

#endif
