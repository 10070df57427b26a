/* Runs a kernel over a channel, giving it each mirror's four nearest neighbours. */
#ifndef DLPC_PICTURE_RESAMPLE_NEIGHBOURS_H
#define DLPC_PICTURE_RESAMPLE_NEIGHBOURS_H

#include "dlpc/types.h"
#include "picture/kernels/kernels.h"

/* One row. `rows` holds the one above it, itself and the one below; those outside the array are not
 * read. At the array's edge a mirror stands in for the neighbours that it lacks. `out` is none of
 * the three. */
void dlpc_row_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, uint32_t row,
                              const float *const rows[3], float *out);

/* A whole channel. `in` and `out` may be the same. */
void dlpc_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, const float *in,
                          float *out);

#endif
