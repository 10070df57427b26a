/* Where a frame's pixels land on the array: orientation, crop, rotate, flip and fit as one map. */
#ifndef DLPC_PICTURE_PLACEMENT_H
#define DLPC_PICTURE_PLACEMENT_H

#include "base/frame.h"
#include "dlpc/error.h"
#include "dlpc/settings.h"

/* One axis of the stored frame. The edge before pixel `first + i` lands at `origin + i step`. */
typedef struct dlpc_axis {
    uint32_t first;
    uint32_t count;
    double origin; /* in pitches */
    double step;   /* negative when mirrored */
} dlpc_axis;

typedef struct dlpc_placement {
    bool transpose; /* the frame's rows run down the array */
    dlpc_axis along_row;
    dlpc_axis along_column;
} dlpc_placement;

/* Fails when the crop is not inside the picture. */
dlpc_status dlpc_place(dlpc_placement *placement, const dlpc_frame *frame,
                       const dlpc_settings *settings, dlpc_error *error);

#endif
