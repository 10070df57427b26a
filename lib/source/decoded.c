#include "source/decoded.h"

#include "base/error.h"
#include "dlpc/types.h"

#include <inttypes.h>
#include <string.h>

/* Files round their gamma and their resolution, so a value this near the usual one means it. */
#define ROUNDING_TOLERANCE 0.005
#define MAX_PIXEL_ASPECT 4.0

dlpc_status dlpc_check_picture_size(int64_t width, int64_t height, dlpc_error *error)
{
    if (width <= DLPC_MAX_PICTURE_SIDE && height <= DLPC_MAX_PICTURE_SIDE &&
        width * height <= DLPC_MAX_PICTURE_PIXELS)
        return DLPC_OK;
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "the picture is %" PRId64 " x %" PRId64 " pixels, and the limit is %d on a "
                     "side and %d in all; export it smaller",
                     width, height, DLPC_MAX_PICTURE_SIDE, DLPC_MAX_PICTURE_PIXELS);
}

dlpc_status dlpc_pixels_create(AVFrame **pixels, enum AVPixelFormat format, int64_t width,
                               int64_t height, dlpc_error *error)
{
    if (width < 1 || height < 1)
        return dlpc_fail(error, DLPC_BAD_INPUT, "the picture has no pixels; export it again");
    DLPC_TRY(dlpc_check_picture_size(width, height, error));
    AVFrame *frame = av_frame_alloc();
    if (!frame)
        return dlpc_out_of_memory(error);
    frame->format = format;
    frame->width = (int)width;
    frame->height = (int)height;
    if (av_frame_get_buffer(frame, 0) < 0) {
        av_frame_free(&frame);
        return dlpc_out_of_memory(error);
    }
    *pixels = frame;
    return DLPC_OK;
}

dlpc_status dlpc_pixels_set_profile(AVFrame *pixels, const uint8_t *icc, size_t bytes,
                                    dlpc_error *error)
{
    if (!icc || !bytes)
        return DLPC_OK;
    AVFrameSideData *side = av_frame_new_side_data(pixels, AV_FRAME_DATA_ICC_PROFILE, bytes);
    if (!side)
        return dlpc_out_of_memory(error);
    memcpy(side->data, icc, bytes);
    return DLPC_OK;
}

void dlpc_colorimetry_set_gamma(dlpc_colorimetry *calibration, double gamma)
{
    if (gamma > 0 && isfinite(gamma) && fabs(1 / gamma - 1 / 2.2) > ROUNDING_TOLERANCE)
        calibration->gamma = gamma;
}

void dlpc_pixels_set_resolution(AVFrame *pixels, double across, double down)
{
    /* Writers leave nonsense in these fields, and round them unevenly. */
    const double aspect = across > 0 ? down / across : 0;
    if (aspect >= 1 / MAX_PIXEL_ASPECT && aspect <= MAX_PIXEL_ASPECT &&
        fabs(aspect - 1) > ROUNDING_TOLERANCE)
        pixels->sample_aspect_ratio = av_d2q(aspect, 1 << 16);
}

dlpc_orientation dlpc_orientation_of_tag(uint32_t tag)
{
    return (dlpc_orientation){
        .transpose = tag >= 5 && tag <= 8,
        .mirror_x = tag == 2 || tag == 3 || tag == 6 || tag == 7,
        .mirror_y = tag == 3 || tag == 4 || tag == 7 || tag == 8,
    };
}

static uint32_t exif_number(const uint8_t *exif, size_t at, size_t bytes)
{
    const bool big_endian = exif[0] == 'M';
    uint32_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value = value << 8 | exif[at + (big_endian ? i : bytes - 1 - i)];
    return value;
}

/* EXIF is a TIFF header and directories of 12-byte entries: tag, type, count, value. */
dlpc_orientation dlpc_orientation_of_exif(const uint8_t *exif, size_t bytes)
{
    const uint32_t orientation_tag = 0x112;
    const uint32_t long_type = 4;
    const uint32_t tiff_magic = 42;
    if (bytes >= 6 && !memcmp(exif, "Exif", 4)) {
        exif += 6;
        bytes -= 6;
    }
    if (bytes < 8 || exif_number(exif, 2, 2) != tiff_magic || exif_number(exif, 4, 4) > bytes - 2)
        return dlpc_orientation_of_tag(1);
    size_t at = exif_number(exif, 4, 4);
    uint32_t entries = exif_number(exif, at, 2);
    for (at += 2; entries && at + 12 <= bytes; entries--, at += 12) {
        const size_t value_bytes = exif_number(exif, at + 2, 2) == long_type ? 4 : 2;
        if (exif_number(exif, at, 2) == orientation_tag)
            return dlpc_orientation_of_tag(exif_number(exif, at + 8, value_bytes));
    }
    return dlpc_orientation_of_tag(1);
}

void dlpc_decoded_free(dlpc_decoded *picture)
{
    av_frame_free(&picture->pixels);
    av_frame_free(&picture->alpha_plane);
    av_frame_free(&picture->neighbours[0]);
    av_frame_free(&picture->neighbours[1]);
    *picture = (dlpc_decoded){0};
}
