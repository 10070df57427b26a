#include "picture/linear.h"

#include <math.h>
#include <stdlib.h>

enum {
    WIDE_CODES = 65536,
    CHROMA_ROWS = 3,
    CHROMA_MARGIN = 4
};

static float light_of(const dlpc_linear *linear, double code)
{
    return code * 255 <= linear->black_code + 1e-6 ? 0 : (float)pow(code, linear->gamma);
}

void dlpc_linear_init(dlpc_linear *linear, const dlpc_settings *settings)
{
    *linear = (dlpc_linear){.kernels = dlpc_kernels_get(settings->simd),
                            .gamma = settings->picture.gamma,
                            .black_code = settings->picture.black_level};
    for (int code = 0; code < 256; code++)
        linear->narrow[code] = light_of(linear, code / 255.0);
}

void dlpc_linear_free(dlpc_linear *linear)
{
    free(linear->wide);
    free(linear->chroma);
    free(linear->codes);
}

static bool prepare_wide(dlpc_linear *linear, dlpc_pixels pixels)
{
    if (linear->wide && linear->wide_pixels == pixels)
        return true;
    free(linear->wide);
    linear->wide = malloc(WIDE_CODES * sizeof *linear->wide);
    if (!linear->wide)
        return false;
    linear->wide_pixels = pixels;
    const double black_light = pow(linear->black_code / 255, linear->gamma);
    for (int i = 0; i < WIDE_CODES; i++) {
        const double value = i / (WIDE_CODES - 1.0);
        if (pixels == DLPC_PIXELS_LINEAR16)
            linear->wide[i] = value <= black_light ? 0 : (float)value;
        else
            linear->wide[i] = light_of(linear, value);
    }
    return true;
}

static int16_t fixed(double weight)
{
    return (int16_t)lround(weight * (1 << DLPC_YUV_FRACTION) / DLPC_CHROMA_ONE);
}

static bool prepare_yuv(dlpc_linear *linear, const dlpc_frame *frame)
{
    const dlpc_yuv *yuv = &frame->yuv;
    const double chroma = yuv->full_range ? 1 : 255.0 / 224;
    const double red = 2 * (1 - yuv->kr) * chroma;
    const double blue = 2 * (1 - yuv->kb) * chroma;
    const double kg = 1 - yuv->kr - yuv->kb;
    linear->matrix = (dlpc_yuv_matrix){.black = yuv->full_range ? 0 : 16,
                                       .luma = fixed(yuv->full_range ? 1 : 255.0 / 219),
                                       .cr_red = fixed(red),
                                       .cb_green = fixed(-blue * yuv->kb / kg),
                                       .cr_green = fixed(-red * yuv->kr / kg),
                                       .cb_blue = fixed(blue)};
    if (linear->width >= frame->width)
        return true;
    free(linear->chroma);
    free(linear->codes);
    linear->chroma = calloc((size_t)CHROMA_ROWS * (frame->width + CHROMA_MARGIN), sizeof(int16_t));
    linear->codes = calloc(3, frame->width);
    linear->width = linear->chroma && linear->codes ? frame->width : 0;
    return linear->width != 0;
}

bool dlpc_linear_begin(dlpc_linear *linear, const dlpc_frame *frame)
{
    linear->frame = frame;
    if (frame->pixels == DLPC_PIXELS_YUV8)
        return prepare_yuv(linear, frame);
    return frame->pixels == DLPC_PIXELS_RGB8 || prepare_wide(linear, frame->pixels);
}

static const uint8_t *row_of(const dlpc_frame *frame, uint32_t plane, uint32_t row)
{
    return frame->planes[plane] + (ptrdiff_t)row * frame->stride_bytes[plane];
}

/* Plane 1 or 2 at full size, by linear interpolation. */
static const int16_t *chroma_row(dlpc_linear *linear, uint32_t plane, uint32_t row)
{
    const dlpc_frame *frame = linear->frame;
    uint32_t near = row;
    uint32_t far = row;
    if (frame->yuv.half_height) {
        near = far = row / 2;
        if (row % 2 == 0 && row > 0)
            far--;
        else if (row % 2 == 1 && row + 1 < frame->height)
            far++;
    }
    const uint32_t count = frame->yuv.half_width ? (frame->width + 1) / 2 : frame->width;
    int16_t *blended = linear->chroma + 1;
    int16_t *out = linear->chroma + (size_t)plane * (linear->width + CHROMA_MARGIN);
    linear->kernels->blend_chroma(blended, row_of(frame, plane, near), row_of(frame, plane, far),
                                  count);
    if (frame->yuv.half_width) {
        blended[-1] = blended[0];
        blended[count] = blended[count - 1];
        linear->kernels->widen_chroma(out, blended, frame->yuv.chroma_centred, count);
    } else {
        for (uint32_t i = 0; i < count; i++)
            out[i] = (int16_t)(blended[i] * 4);
    }
    return out;
}

void dlpc_linear_row(dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count, float *out,
                     size_t stride)
{
    const dlpc_frame *frame = linear->frame;
    if (frame->pixels == DLPC_PIXELS_YUV8) {
        uint8_t *const rgb[3] = {linear->codes, linear->codes + count, linear->codes + 2 * count};
        linear->kernels->yuv_to_rgb(rgb, row_of(frame, 0, row) + first,
                                    chroma_row(linear, 1, row) + first,
                                    chroma_row(linear, 2, row) + first, &linear->matrix, count);
    }
    for (uint32_t plane = 0; plane < 3; plane++, out += stride) {
        if (frame->pixels == DLPC_PIXELS_YUV8) {
            linear->kernels->look_up(out, linear->codes + plane * count, linear->narrow, count);
        } else if (frame->pixels == DLPC_PIXELS_RGB8) {
            linear->kernels->look_up(out, row_of(frame, plane, row) + first, linear->narrow, count);
        } else {
            const uint16_t *codes = (const uint16_t *)row_of(frame, plane, row) + first;
            for (uint32_t i = 0; i < count; i++)
                out[i] = linear->wide[codes[i]];
        }
    }
}
