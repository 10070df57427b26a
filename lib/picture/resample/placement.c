#include "picture/resample/placement.h"

#include "base/error.h"
#include "base/geometry.h"
#include "picture/resample/siting.h"

#include <math.h>
#include <string.h>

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

static dlpc_status crop_and_rotate(view *picture, const dlpc_picture_settings *asked,
                                   dlpc_error *error)
{
    const uint32_t *box = asked->crop;
    if (box[2] && box[3]) {
        if ((uint64_t)box[0] + box[2] > picture->x.count ||
            (uint64_t)box[1] + box[3] > picture->y.count)
            return dlpc_fail(error, DLPC_BAD_USAGE,
                             "the crop of %u x %u at %u, %u reaches outside the picture, which is "
                             "%u x %u; make it smaller or move it",
                             box[2], box[3], box[0], box[1], picture->x.count, picture->y.count);
        crop(&picture->x, box[0], box[2]);
        crop(&picture->y, box[1], box[3]);
    }
    for (uint32_t turned = 0; turned < asked->rotate; turned += 90) {
        *picture = transposed(*picture);
        picture->x.mirrored = !picture->x.mirrored;
    }
    return DLPC_OK;
}

static void flip(view *picture, dlpc_flip axes)
{
    picture->x.mirrored ^= (axes & DLPC_FLIP_H) != 0;
    picture->y.mirrored ^= (axes & DLPC_FLIP_V) != 0;
}

/* Twice the area of a polygon is the sum of its corners' cross products. */
static double share_of_array(const double corners[8])
{
    double twice = 0;
    for (int i = 0; i < 8; i += 2)
        twice += corners[i] * corners[(i + 3) % 8] - corners[i + 1] * corners[(i + 2) % 8];
    return fabs(twice) / 2;
}

/* Lays the canvas on the ground, and finds the mirrors that light its corners. */
static dlpc_status lay_on_ground(dlpc_placement *placement, double aspect,
                                 const dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_beam beam = dlpc_beam_of(settings);
    if (dlpc_beam_reaches_horizon(&beam))
        return dlpc_fail(error, DLPC_BAD_USAGE, "the beam reaches the horizon; lower --mount-tilt");
    dlpc_rectangle frame;
    DLPC_TRY(dlpc_site(&beam, dlpc_siting_of(settings, aspect), &frame, error));
    for (size_t i = 0; i < 4; i++) {
        const dlpc_point array =
            dlpc_beam_to_array(&beam, dlpc_rectangle_corner(&frame, (uint32_t)i));
        placement->corners[2 * i] = array.x / beam.array_size.x;
        placement->corners[2 * i + 1] = array.y / beam.array_size.y;
    }
    const double mirrors =
        share_of_array(placement->corners) * beam.array_size.x * beam.array_size.y;
    if (!(mirrors >= 1))
        return dlpc_fail(
            error, DLPC_BAD_USAGE,
            "at %.3g m wide the picture is smaller than one mirror on the ground; "
            "raise --ground-width%s or lower --mount-tilt",
            frame.width_m,
            settings->ground_at.given ? ", move --ground-at towards the middle of the beam" : "");
    placement->canvas[0] = sqrt(mirrors * aspect);
    placement->canvas[1] = sqrt(mirrors / aspect);
    return DLPC_OK;
}

static void fit(dlpc_placement *placement, view picture, dlpc_fit how)
{
    double scale_x = placement->canvas[0] / (picture.x.count * picture.x.pixel);
    double scale_y = placement->canvas[1] / (picture.y.count * picture.y.pixel);
    if (how != DLPC_FIT_STRETCH)
        scale_x = scale_y = how == DLPC_FIT_COVER ? fmax(scale_x, scale_y) : fmin(scale_x, scale_y);
    const dlpc_axis x = centred(picture.x, scale_x, placement->canvas[0]);
    const dlpc_axis y = centred(picture.y, scale_y, placement->canvas[1]);
    placement->transpose = picture.transposed;
    placement->along_row = picture.transposed ? y : x;
    placement->along_column = picture.transposed ? x : y;
}

dlpc_status dlpc_place(dlpc_placement *placement, const dlpc_frame *frame,
                       const dlpc_settings *settings, dlpc_error *error)
{
    const dlpc_picture_settings *asked = &settings->picture;
    view picture = upright(frame);
    DLPC_TRY(crop_and_rotate(&picture, asked, error));
    flip(&picture, asked->flip);
    placement->canvas[0] = dlpc_array_width(&settings->part.array);
    placement->canvas[1] = dlpc_array_height(&settings->part.array);
    if (dlpc_has_mount(settings)) {
        /* A contained picture brings its own shape, so that it can be as large as the beam allows.
         * The mount's flip is a part of the beam. */
        const double aspect =
            asked->fit == DLPC_FIT_CONTAIN
                ? picture.x.count * picture.x.pixel / (picture.y.count * picture.y.pixel)
                : placement->canvas[0] / placement->canvas[1];
        DLPC_TRY(lay_on_ground(placement, aspect, settings, error));
    } else {
        flip(&picture, settings->mount.flip);
        memcpy(placement->corners, asked->corners, sizeof placement->corners);
    }
    fit(placement, picture, asked->fit);
    return DLPC_OK;
}

double dlpc_picture_aspect(const dlpc_frame *frame, const dlpc_settings *settings)
{
    dlpc_placement placement;
    dlpc_error unused; /* sampling the frame reports the same error */
    if (dlpc_place(&placement, frame, settings, &unused) != DLPC_OK)
        return 0;
    return placement.canvas[0] / placement.canvas[1];
}
