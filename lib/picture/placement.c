#include "picture/placement.h"

#include "base/geometry.h"

#include <math.h>

/* An axis of the picture as it now stands. */
typedef struct side {
    uint32_t first;
    uint32_t count;
    double pixel; /* a pixel's length along it */
    bool mirrored;
} side;

typedef struct view {
    side x;
    side y;
    bool transposed;
} view;

static view transposed(view picture)
{
    return (view){picture.y, picture.x, !picture.transposed};
}

static view upright(const dlpc_frame *frame)
{
    view picture = {{0, frame->width, frame->pixel_aspect > 0 ? frame->pixel_aspect : 1, false},
                    {0, frame->height, 1, false},
                    false};
    if (frame->orientation.transpose)
        picture = transposed(picture);
    picture.x.mirrored = frame->orientation.mirror_x;
    picture.y.mirrored = frame->orientation.mirror_y;
    return picture;
}

static void crop(side *axis, uint32_t start, uint32_t count)
{
    axis->first = axis->mirrored ? axis->count - start - count : start;
    axis->count = count;
}

static dlpc_axis centred(side axis, double scale, double extent)
{
    const double step = axis.pixel * (axis.mirrored ? -scale : scale);
    return (dlpc_axis){axis.first, axis.count, (extent - step * axis.count) / 2, step};
}

dlpc_status dlpc_place(dlpc_placement *placement, const dlpc_frame *frame,
                       const dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_picture_settings *asked = &settings->picture;
    view picture = upright(frame);
    const uint32_t *box = asked->crop;
    if (box[2] && box[3]) {
        if ((uint64_t)box[0] + box[2] > picture.x.count ||
            (uint64_t)box[1] + box[3] > picture.y.count)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "the crop of %u x %u at %u, %u reaches outside the picture, which is "
                             "%u x %u; make it smaller or move it",
                             box[2], box[3], box[0], box[1], picture.x.count, picture.y.count);
        crop(&picture.x, box[0], box[2]);
        crop(&picture.y, box[1], box[3]);
    }
    for (uint32_t turned = 0; turned < asked->rotate; turned += 90) {
        picture = transposed(picture);
        picture.x.mirrored = !picture.x.mirrored;
    }
    picture.x.mirrored ^= (asked->flip & DLPC_FLIP_H) != 0;
    picture.y.mirrored ^= (asked->flip & DLPC_FLIP_V) != 0;

    const double width = dlpc_array_width(&settings->part.array);
    const double height = dlpc_array_height(&settings->part.array);
    double scale_x = width / (picture.x.count * picture.x.pixel);
    double scale_y = height / (picture.y.count * picture.y.pixel);
    if (asked->fit != DLPC_FIT_STRETCH)
        scale_x = scale_y =
            asked->fit == DLPC_FIT_COVER ? fmax(scale_x, scale_y) : fmin(scale_x, scale_y);
    const dlpc_axis x = centred(picture.x, scale_x, width);
    const dlpc_axis y = centred(picture.y, scale_y, height);
    *placement = picture.transposed ? (dlpc_placement){true, y, x} : (dlpc_placement){false, x, y};
    return DLPC_OK;
}
