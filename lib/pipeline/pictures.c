#include "pipeline/pictures.h"

#include "base/error.h"

#include <math.h>
#include <string.h>

static bool same_form(const dlpc_frame *a, const dlpc_frame *b)
{
    const dlpc_orientation *p = &a->orientation;
    const dlpc_orientation *q = &b->orientation;
    const dlpc_yuv *s = &a->yuv;
    const dlpc_yuv *t = &b->yuv;
    return a->pixels == b->pixels && a->width == b->width && a->height == b->height &&
           a->pixel_aspect == b->pixel_aspect && p->transpose == q->transpose &&
           p->mirror_x == q->mirror_x && p->mirror_y == q->mirror_y &&
           (a->pixels != DLPC_PIXELS_YUV8 ||
            (s->kr == t->kr && s->kb == t->kb && s->full_range == t->full_range &&
             s->half_width == t->half_width && s->half_height == t->half_height &&
             s->chroma_centred == t->chroma_centred));
}

static bool same_plane(const dlpc_frame *a, const dlpc_frame *b, int plane)
{
    const bool chroma = plane > 0 && a->pixels == DLPC_PIXELS_YUV8;
    const bool wide = a->pixels == DLPC_PIXELS_RGB16 || a->pixels == DLPC_PIXELS_LINEAR16;
    const size_t columns = chroma && a->yuv.half_width ? (a->width + 1) / 2 : a->width;
    const ptrdiff_t rows = chroma && a->yuv.half_height ? (a->height + 1) / 2 : a->height;
    /* From the middle, where things move. */
    for (ptrdiff_t i = 0; i < rows; i++) {
        const ptrdiff_t row = (i + rows / 2) % rows;
        if (memcmp(a->planes[plane] + row * a->stride_bytes[plane],
                   b->planes[plane] + row * b->stride_bytes[plane], columns << wide) != 0)
            return false;
    }
    return true;
}

static bool same_picture(const dlpc_frame *a, const dlpc_frame *b)
{
    return same_form(a, b) && same_plane(a, b, 0) && same_plane(a, b, 1) && same_plane(a, b, 2);
}

static dlpc_status look_ahead(dlpc_pictures *self, dlpc_error *error)
{
    const dlpc_status status =
        dlpc_source_next(self->source, &self->ahead, &self->ahead_repeats, error);
    if (status != DLPC_OK)
        self->ahead = NULL;
    return status;
}

dlpc_status dlpc_pictures_next(dlpc_pictures *pictures, dlpc_frame **frame, uint32_t *repeats,
                               dlpc_error *error)
{
    *frame = NULL;
    if (!pictures->started)
        DLPC_TRY(look_ahead(pictures, error));
    pictures->started = true;
    dlpc_frame *current = pictures->ahead;
    *repeats = pictures->ahead_repeats;
    while (current) {
        if (look_ahead(pictures, error) != DLPC_OK) {
            current->release(current);
            return error->status;
        }
        if (!pictures->ahead || !same_picture(current, pictures->ahead))
            break;
        *repeats += pictures->ahead_repeats;
        /* Black artwork that comes in changes no pixel. */
        current->lost_black = fmaxf(current->lost_black, pictures->ahead->lost_black);
        pictures->ahead->release(pictures->ahead);
    }
    *frame = current;
    return DLPC_OK;
}

void dlpc_pictures_close(dlpc_pictures *pictures)
{
    if (pictures->ahead)
        pictures->ahead->release(pictures->ahead);
    pictures->ahead = NULL;
    dlpc_source_close(&pictures->source);
}
