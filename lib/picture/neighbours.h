/* Runs a kernel over a channel, giving it each mirror's four nearest neighbours. */
#ifndef DLPC_PICTURE_NEIGHBOURS_H
#define DLPC_PICTURE_NEIGHBOURS_H

#include "dlpc/types.h"
#include "picture/kernels.h"

/* At the array's edge a mirror stands in for the neighbours that it lacks. `in` and `out` differ.
 */
void dlpc_with_neighbours(dlpc_neighbour_kernel *kernel, const dlpc_array *array, const float *in,
                          float *out);

#endif
