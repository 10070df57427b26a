#include "picture/resample/linear.h"

#include "base/aligned.h"
#include "base/bytes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    WIDE_CODES = 65536,
    CHROMA_ROWS = 3,
    CHROMA_MARGIN = 4,
    CHROMA_ZERO = 128,
};

/* Half a 16-bit code, in 8-bit codes: a pixel exactly at the black level is black at any depth. */
#define BLACK_SLACK (0.5 / 257)

void dlpc_linear_init(dlpc_linear *linear, const dlpc_settings *settings)
{
    const dlpc_picture_settings *picture = &settings->picture;
    *linear = (dlpc_linear){.kernels = dlpc_kernels_get(settings->simd), .gamma = picture->gamma};
    if (picture->black_level > 0)
        linear->black = (float)pow((picture->black_level + BLACK_SLACK) / 255, linear->gamma);
    for (int code = 0; code < 256; code++)
        linear->narrow[code] = (float)pow(code / 255.0, linear->gamma);
}

/* A pixel is black only if all three colours are dark enough, so that no hue changes. */
static void cut_black(float *restrict red, float *restrict green, float *restrict blue,
                      size_t count, float black)
{
    for (size_t i = 0; i < count; i++) {
        const float kept = (float)((red[i] > black) | (green[i] > black) | (blue[i] > black));
        red[i] *= kept;
        green[i] *= kept;
        blue[i] *= kept;
    }
}

void dlpc_linear_color(const dlpc_linear *linear, const uint8_t codes[3], float light[3])
{
    for (int channel = 0; channel < 3; channel++)
        light[channel] = linear->narrow[codes[channel]];
    cut_black(light, light + 1, light + 2, 1, linear->black);
}

void dlpc_linear_free(dlpc_linear *linear)
{
    free(linear->table);
    free(linear->wide);
    free(linear->chroma);
    free(linear->codes);
}

static bool prepare_table(dlpc_linear *linear)
{
    if (linear->table)
        return true;
    linear->table = malloc(sizeof *linear->table);
    if (linear->table)
        dlpc_gamma_table_fill(linear->table, linear->narrow);
    return linear->table != NULL;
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
    for (int i = 0; i < WIDE_CODES; i++) {
        const double value = i / (WIDE_CODES - 1.0);
        linear->wide[i] =
            (float)(pixels == DLPC_PIXELS_LINEAR16 ? value : pow(value, linear->gamma));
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
        return prepare_table(linear) && prepare_yuv(linear, frame);
    return frame->pixels == DLPC_PIXELS_RGB8 ? prepare_table(linear)
                                             : prepare_wide(linear, frame->pixels);
}

static const uint8_t *row_of(const dlpc_frame *frame, uint32_t plane, uint32_t row)
{
    return frame->planes[plane] + (ptrdiff_t)row * frame->stride_bytes[plane];
}

/* The two rows of chroma that a row of the picture lies between, the nearer first. */
static void find_chroma_rows(const dlpc_frame *frame, uint32_t row, uint32_t rows[2])
{
    rows[0] = rows[1] = frame->yuv.half_height ? row / 2 : row;
    if (frame->yuv.half_height && row % 2 == 0 && row > 0)
        rows[1]--;
    else if (frame->yuv.half_height && row % 2 == 1 && row + 1 < frame->height)
        rows[1]++;
}

/* The chroma samples that some pixels are interpolated from. */
static dlpc_row_span chroma_span(const dlpc_frame *frame, uint32_t first, uint32_t count)
{
    if (!frame->yuv.half_width)
        return (dlpc_row_span){first, first + count};
    const uint32_t end = (first + count + 1) / 2;
    return (dlpc_row_span){first / 2 - (first > 1), end + (2 * end < frame->width)};
}

/* Pixels of plane 1 or 2 at full size, by linear interpolation. */
static const int16_t *chroma_row(dlpc_linear *linear, uint32_t plane, uint32_t row, uint32_t first,
                                 uint32_t pixels)
{
    const dlpc_frame *frame = linear->frame;
    uint32_t rows[2];
    find_chroma_rows(frame, row, rows);
    const dlpc_row_span span = chroma_span(frame, first, pixels);
    const uint32_t count = span.end - span.first;
    int16_t *blended = linear->chroma + 1;
    int16_t *out = linear->chroma + (size_t)plane * (linear->width + CHROMA_MARGIN);
    linear->kernels->blend_chroma(blended, row_of(frame, plane, rows[0]) + span.first,
                                  row_of(frame, plane, rows[1]) + span.first, count);
    if (!frame->yuv.half_width) {
        for (uint32_t i = 0; i < count; i++)
            out[i] = (int16_t)(blended[i] * 4);
        return out;
    }
    blended[-1] = blended[0];
    blended[count] = blended[count - 1];
    linear->kernels->widen_chroma(out, blended, frame->yuv.chroma_centred, count);
    return out + (first - 2 * span.first);
}

/* Widens `lit` to the pixels whose samples are not `black`. A sample covers 2 ^ `shift` pixels. */
static void add_lit(dlpc_row_span *lit, const uint8_t *codes, dlpc_row_span samples, uint8_t black,
                    uint32_t shift)
{
    while (samples.first + DLPC_RUN <= samples.end && dlpc_is_run_of(codes + samples.first, black))
        samples.first += DLPC_RUN;
    while (samples.first + DLPC_RUN <= samples.end &&
           dlpc_is_run_of(codes + samples.end - DLPC_RUN, black))
        samples.end -= DLPC_RUN;
    while (samples.first < samples.end && codes[samples.end - 1] == black &&
           samples.end - samples.first < DLPC_RUN)
        samples.end--;
    if (samples.first == samples.end)
        return;
    /* Interpolation carries chroma one pixel beyond its own two. */
    const uint32_t first = (samples.first << shift) - (samples.first ? shift : 0);
    const uint32_t end = (samples.end << shift) + shift;
    lit->first = first < lit->first ? first : lit->first;
    lit->end = end > lit->end ? end : lit->end;
}

void dlpc_linear_prefetch(const dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count)
{
    const dlpc_frame *frame = linear->frame;
    const bool yuv = frame->pixels == DLPC_PIXELS_YUV8;
    if (row >= frame->height || (!yuv && frame->pixels != DLPC_PIXELS_RGB8))
        return;
    for (uint32_t plane = 0; plane < 3; plane++) {
        const uint32_t across = yuv && plane && frame->yuv.half_width;
        const uint32_t down = yuv && plane && frame->yuv.half_height;
        /* Two rows share their chroma, so each fetches one plane of it. */
        if (down && row % 2 != plane % 2)
            continue;
        const uint8_t *codes = row_of(frame, plane, row >> down) + (first >> across);
        for (uint32_t at = 0; at < count >> across; at += DLPC_CACHE_LINE_BYTES)
            __builtin_prefetch(codes + at);
    }
}

dlpc_row_span dlpc_linear_lit(const dlpc_linear *linear, uint32_t row, uint32_t first,
                              uint32_t count)
{
    const dlpc_frame *frame = linear->frame;
    const dlpc_row_span pixels = {first, first + count};
    dlpc_row_span lit = {UINT32_MAX, 0};
    if (frame->pixels == DLPC_PIXELS_RGB8) {
        for (uint32_t plane = 0; plane < 3; plane++)
            add_lit(&lit, row_of(frame, plane, row), pixels, 0, 0);
    } else if (frame->pixels == DLPC_PIXELS_YUV8) {
        uint32_t rows[2];
        find_chroma_rows(frame, row, rows);
        add_lit(&lit, row_of(frame, 0, row), pixels, (uint8_t)linear->matrix.black, 0);
        for (uint32_t i = 0; i < 4 && (lit.first > first || lit.end < pixels.end); i++)
            add_lit(&lit, row_of(frame, 1 + i / 2, rows[i % 2]), chroma_span(frame, first, count),
                    CHROMA_ZERO, frame->yuv.half_width);
    } else {
        lit = pixels;
    }
    if (lit.first >= pixels.end || lit.end <= first)
        return (dlpc_row_span){0, 0};
    /* Whole vectors are quicker than the odd pixels at their ends. */
    const uint32_t from =
        lit.first > first ? (lit.first - first) / (DLPC_RUN / 2) * (DLPC_RUN / 2) : 0;
    const uint32_t to = (uint32_t)dlpc_round_up(lit.end - first, DLPC_RUN / 2);
    return (dlpc_row_span){from, to < count ? to : count};
}

void dlpc_linear_row(dlpc_linear *linear, uint32_t row, uint32_t first, uint32_t count, float *out,
                     size_t stride)
{
    const dlpc_frame *frame = linear->frame;
    if (frame->pixels == DLPC_PIXELS_YUV8) {
        uint8_t *const rgb[3] = {linear->codes, linear->codes + count, linear->codes + 2 * count};
        linear->kernels->yuv_to_rgb(
            rgb, row_of(frame, 0, row) + first, chroma_row(linear, 1, row, first, count),
            chroma_row(linear, 2, row, first, count), &linear->matrix, count);
    }
    for (uint32_t plane = 0; plane < 3; plane++) {
        float *light = out + plane * stride;
        if (frame->pixels == DLPC_PIXELS_YUV8) {
            linear->kernels->look_up(light, linear->codes + plane * count, linear->table, count);
        } else if (frame->pixels == DLPC_PIXELS_RGB8) {
            linear->kernels->look_up(light, row_of(frame, plane, row) + first, linear->table,
                                     count);
        } else {
            const uint16_t *codes = (const uint16_t *)row_of(frame, plane, row) + first;
            for (uint32_t i = 0; i < count; i++)
                light[i] = linear->wide[codes[i]];
        }
    }
    if (linear->black > 0)
        cut_black(out, out + stride, out + 2 * stride, count, linear->black);
}
