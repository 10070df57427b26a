/* The order in which the files of an image sequence play, from their names. */
#ifndef DLPC_SOURCE_FRAME_ORDER_H
#define DLPC_SOURCE_FRAME_ORDER_H

#include "dlpc/error.h"

#include <stddef.h>

typedef struct dlpc_frame_gaps {
    uint64_t missing; /* frames */
    uint32_t first;   /* the index of the path after the first gap */
} dlpc_frame_gaps;

/* Numbers sort by value, with their sign and their decimal fraction; letters without regard to
 * case; and logo.png before logo-1.png. */
dlpc_status dlpc_sort_frames(char **paths, uint32_t count, dlpc_frame_gaps *gaps,
                             dlpc_error *error);

/* The length of two names' common prefix in any letter case, without the digits at its end. */
size_t dlpc_shared_bytes(const char *a, const char *b);

#endif
