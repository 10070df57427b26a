/* Where a frame's pixels land on the array. Orientation, crop, rotate, flip and fit are one map
 * onto a canvas. The canvas is the array itself, unless corners or a mount put it in perspective.
 */
#ifndef DLPC_PICTURE_RESAMPLE_PLACEMENT_H
#define DLPC_PICTURE_RESAMPLE_PLACEMENT_H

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
    bool transpose; /* the frame's rows run down the canvas */
    dlpc_axis along_row;
    dlpc_axis along_column;
    double canvas[2]; /* its width and height in pitches; with a mount, the mean over the canvas */
    /* In perspective, where the canvas's corners land, clockwise from its top left, as x and y in
     * fractions of the array. */
    double corners[8];
} dlpc_placement;

/* Fails when the crop is not inside the picture, or the picture does not fit in the beam. */
dlpc_status dlpc_place(dlpc_placement *placement, const dlpc_frame *frame,
                       const dlpc_settings *settings, dlpc_error *error);

/* The canvas's width over its height. With a mount, that is the shape that lands on the ground. */
double dlpc_picture_aspect(const dlpc_frame *frame, const dlpc_settings *settings);

#endif
