/* Reads OpenEXR. Its values are linear light that may lie outside 0 to 1, so the primaries are
 * converted and alpha is composited here, in floating point, before anything is clipped. */
#include "base/error.h"
#include "source/input.h"

#ifdef DLPC_HAVE_OPENEXR

#include "source/colour/lost_black.h"
#include "source/colour/shaper.h"
#include "source/still/exr_layer.h"

#include <stdlib.h>

typedef struct exr_blend {
    float matrix[3][3];
    float background[3]; /* as light */
    bool straight;
} exr_blend;

static void blend_pixel(const exr_blend *blend, const float rgba[4], uint16_t *const out[3],
                        size_t x)
{
    const float alpha = rgba[3] > 0 ? fminf(rgba[3], 1) : 0;
    float light[3];
    for (int c = 0; c < 3; c++) /* an infinity would turn the other channels into NaN */
        light[c] =
            isnan(rgba[c]) ? 0 : av_clipf(rgba[c], -1e9F, 1e9F) * (blend->straight ? alpha : 1);
    for (int c = 0; c < 3; c++) {
        const float *weights = blend->matrix[c];
        const float own = weights[0] * light[0] + weights[1] * light[1] + weights[2] * light[2];
        out[c][x] = dlpc_to_16_bits(fmaxf(own, 0) + (1 - alpha) * blend->background[c]);
    }
}

/* The display window is the picture. Where the data window does not cover it, it is clear. */
static void blend_row(const exr_blend *blend, const dlpc_exr_layer *layer, const AVFrame *pixels,
                      uint32_t y, uint16_t *alpha)
{
    const AVFrame *data = layer->data;
    const int64_t row = y - layer->top;
    uint16_t *const out[3] = {(uint16_t *)dlpc_pixels_row(pixels, 2, y),
                              (uint16_t *)dlpc_pixels_row(pixels, 0, y),
                              (uint16_t *)dlpc_pixels_row(pixels, 1, y)};
    for (int x = 0; x < pixels->width; x++) {
        const int64_t column = x - layer->left;
        float rgba[4] = {0};
        if (row >= 0 && row < data->height && column >= 0 && column < data->width)
            for (int c = 0; c < 4; c++)
                rgba[c] = dlpc_exr_row(layer, layer->grey && c < 3 ? 0 : c, (uint32_t)row)[column];
        blend_pixel(blend, rgba, out, (size_t)x);
        alpha[x] = dlpc_to_16_bits(rgba[3]);
    }
}

/* The grid takes codes. Only their brightest counts, and only whether it is nearly black, for which
 * a gamma of 2 is near enough. */
static dlpc_status blend_rows(const exr_blend *blend, const dlpc_exr_layer *layer,
                              dlpc_black_grid *black, const AVFrame *pixels, dlpc_error *error)
{
    const uint32_t width = (uint32_t)pixels->width;
    uint16_t *codes = malloc(2 * sizeof *codes * width);
    if (!codes)
        return dlpc_out_of_memory(error);
    const dlpc_pixel_row row = {width, {codes, codes, codes}, codes + width};
    for (uint32_t y = 0; y < layer->height; y++) {
        blend_row(blend, layer, pixels, y, row.alpha);
        for (uint32_t x = 0; x < width; x++) {
            uint16_t light = 0;
            for (int plane = 0; plane < 3; plane++)
                light = FFMAX(light, ((const uint16_t *)dlpc_pixels_row(pixels, plane, y))[x]);
            codes[x] = (uint16_t)sqrtf((float)light * UINT16_MAX);
        }
        dlpc_black_grid_add(black, &row, y, true);
    }
    free(codes);
    return DLPC_OK;
}

static dlpc_status blend_layer(const dlpc_exr_layer *layer, const dlpc_settings *settings,
                               dlpc_decoded *picture, dlpc_error *error)
{
    exr_blend blend = {
        .matrix = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
        .straight = settings->source.alpha == DLPC_ALPHA_STRAIGHT,
    };
    if (layer->calibration.xy[3][1] > 0)
        DLPC_TRY(dlpc_matrix_to_srgb(blend.matrix, &layer->calibration, error));
    for (int c = 0; c < 3; c++)
        blend.background[c] =
            (float)pow(settings->source.background[c] / 255.0, settings->picture.gamma);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_GBRP16, layer->width, layer->height,
                                error));
    dlpc_black_grid *black = NULL;
    DLPC_TRY(dlpc_black_grid_create(&black, picture, settings->source.background, error));
    const dlpc_status status = blend_rows(&blend, layer, black, picture->pixels, error);
    picture->lost_black = dlpc_black_grid_finish(&black);
    picture->pixels->color_trc = AVCOL_TRC_LINEAR;
    dlpc_pixels_set_resolution(picture->pixels, 1, layer->pixel_aspect);
    return status;
}

dlpc_status dlpc_read_exr(const dlpc_input_request *request, dlpc_decoded *picture,
                          dlpc_error *error)
{
    dlpc_exr_layer layer = {0};
    dlpc_status status = dlpc_exr_read_layer(&layer, request, error);
    if (status == DLPC_OK)
        status = blend_layer(&layer, request->settings, picture, error);
    av_frame_free(&layer.data);
    return status;
}

#endif
