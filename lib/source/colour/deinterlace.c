/* A row of the other field moves towards the mean of the rows around it, by as much as that place
 * differs in the pictures before and after. So still artwork keeps all its rows, and whatever moves
 * shows no comb. libavfilter would do as well, but would double the libraries to load. */
#include "source/colour/deinterlace.h"

#include "base/error.h"

#include <libavutil/imgutils.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/pixdesc.h>
#include <stdlib.h>

/* Above, at and below the row to make: in this picture, then in its two neighbours. */
typedef struct nearby_rows {
    const uint8_t *at[3][3];
} nearby_rows;

static inline int sample(const uint8_t *row, size_t x, bool two_bytes)
{
    return two_bytes ? AV_RN16(row + 2 * x) : row[x];
}

static inline int change(const nearby_rows *rows, int row, size_t x, bool two_bytes)
{
    const int now = sample(rows->at[0][row], x, two_bytes);
    const int before = abs(now - sample(rows->at[1][row], x, two_bytes));
    const int after = abs(now - sample(rows->at[2][row], x, two_bytes));
    return FFMAX(before, after);
}

static inline void make_row(uint8_t *restrict out, nearby_rows rows, size_t count, bool two_bytes,
                            int least_motion)
{
    for (size_t x = 0; x < count; x++) {
        const int above = change(&rows, 0, x, two_bytes);
        const int here = change(&rows, 1, x, two_bytes);
        const int below = change(&rows, 2, x, two_bytes);
        const int motion = FFMAX3(above, here, below) + least_motion;
        const int woven = sample(rows.at[0][1], x, two_bytes);
        const int mean =
            (sample(rows.at[0][0], x, two_bytes) + sample(rows.at[0][2], x, two_bytes) + 1) / 2;
        const int value = FFMIN(FFMAX(mean, woven - motion), woven + motion);
        if (two_bytes)
            AV_WN16(out + 2 * x, (uint16_t)value);
        else
            out[x] = (uint8_t)value;
    }
}

static const AVFrame *comparable(const AVFrame *neighbour, const AVFrame *pixels)
{
    const bool alike = neighbour && neighbour->format == pixels->format &&
                       neighbour->width == pixels->width && neighbour->height == pixels->height;
    return alike ? neighbour : pixels;
}

static void rebuild_plane(const dlpc_decoded *picture, int plane, const AVFrame *out)
{
    const AVFrame *pixels = picture->pixels;
    const AVFrame *frames[3] = {pixels, comparable(picture->neighbours[0], pixels),
                                comparable(picture->neighbours[1], pixels)};
    const int least_motion = frames[1] == pixels && frames[2] == pixels ? UINT16_MAX : 0;
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(pixels->format);
    const int shift = plane == 1 || plane == 2 ? format->log2_chroma_h : 0;
    const uint32_t height = (uint32_t)AV_CEIL_RSHIFT(pixels->height, shift);
    const size_t bytes = (size_t)av_image_get_linesize(pixels->format, pixels->width, plane);
    for (uint32_t y = picture->field == DLPC_FIELD_TOP ? 1 : 0; y < height && height > 1; y += 2) {
        nearby_rows rows;
        for (int i = 0; i < 3; i++) {
            rows.at[i][0] = dlpc_pixels_row(frames[i], plane, y ? y - 1 : 1);
            rows.at[i][1] = dlpc_pixels_row(frames[i], plane, y);
            rows.at[i][2] = dlpc_pixels_row(frames[i], plane, y + 1 < height ? y + 1 : y - 1);
        }
        if (format->comp[0].depth > 8)
            make_row(dlpc_pixels_row(out, plane, y), rows, bytes / 2, true, least_motion);
        else
            make_row(dlpc_pixels_row(out, plane, y), rows, bytes, false, least_motion);
    }
}

/* Whether each sample is a byte or a native 16-bit word, as in all broadcast formats. */
static bool has_whole_samples(const AVPixFmtDescriptor *format)
{
    const int bits = format->comp[0].depth;
    const bool native = !(format->flags & AV_PIX_FMT_FLAG_BE) == !AV_HAVE_BIGENDIAN;
    if (format->flags & AV_PIX_FMT_FLAG_PAL)
        return false;
    return bits == 8 || (native && (bits == 16 || (bits > 8 && format->comp[0].step == 2)));
}

dlpc_status dlpc_deinterlace(dlpc_decoded *picture, dlpc_error *error)
{
    const AVFrame *pixels = picture->pixels;
    if (picture->field == DLPC_FIELD_BOTH ||
        !has_whole_samples(av_pix_fmt_desc_get(pixels->format)))
        return DLPC_OK;
    AVFrame *out = NULL;
    DLPC_TRY(dlpc_pixels_create(&out, pixels->format, pixels->width, pixels->height, error));
    if (av_frame_copy(out, pixels) < 0 || av_frame_copy_props(out, pixels) < 0) {
        av_frame_free(&out);
        return dlpc_out_of_memory(error);
    }
    for (int plane = 0; plane < av_pix_fmt_count_planes(pixels->format); plane++)
        rebuild_plane(picture, plane, out);
    av_frame_free(&picture->pixels);
    picture->pixels = out;
    return DLPC_OK;
}
