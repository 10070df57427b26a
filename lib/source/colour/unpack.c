/* White must reach full scale at every depth, and the result must not depend on the processor. */
#include "source/colour/unpack.h"

#include "base/error.h"

#include <libavutil/csp.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_SD_ROWS = 576 /* players take an untagged video with more rows for BT.709 */
};

static bool is_readable(const AVFrame *pixels, const AVPixFmtDescriptor *format)
{
    if (!format || format->flags & (AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_HWACCEL))
        return false;
    if (pixels->format == AV_PIX_FMT_XYZ12 || pixels->format == AV_PIX_FMT_UYYVYY411)
        return false;
    const int bits = format->comp[0].depth;
    return bits <= 16 || (bits == 32 && format->flags & AV_PIX_FMT_FLAG_FLOAT);
}

static enum AVColorSpace choose_matrix(const AVFrame *pixels, dlpc_matrix setting)
{
    static const enum AVColorSpace by_setting[] = {
        [DLPC_MATRIX_BT601] = AVCOL_SPC_SMPTE170M,
        [DLPC_MATRIX_BT709] = AVCOL_SPC_BT709,
        [DLPC_MATRIX_BT2020] = AVCOL_SPC_BT2020_NCL,
    };
    if (setting != DLPC_MATRIX_AUTO)
        return by_setting[setting];
    /* A writer that leaves the field 0 seems to call its YCbCr "RGB". */
    const enum AVColorSpace tag = pixels->colorspace;
    if (tag != AVCOL_SPC_UNSPECIFIED && tag != AVCOL_SPC_RESERVED && tag != AVCOL_SPC_RGB)
        return tag;
    return pixels->height > MAX_SD_ROWS ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
}

static dlpc_status describe_yuv(dlpc_pixel_layout *layout, const AVFrame *pixels,
                                const dlpc_source_settings *settings, dlpc_error *error)
{
    const enum AVColorSpace matrix = choose_matrix(pixels, settings->matrix);
    const AVLumaCoefficients *weights = av_csp_luma_coeffs_from_avcsp(matrix);
    if (!weights || matrix == AVCOL_SPC_YCGCO)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its colour matrix (code %d) is not supported; export it as BT.709, or "
                         "override a wrong tag with --matrix",
                         matrix);
    const bool tagged_full =
        pixels->color_range == AVCOL_RANGE_JPEG || !strncmp(layout->format->name, "yuvj", 4);
    const enum AVChromaLocation site = pixels->chroma_location;
    layout->yuv = (dlpc_yuv){
        .kr = av_q2d(weights->cr),
        .kb = av_q2d(weights->cb),
        .full_range =
            settings->range == DLPC_RANGE_AUTO ? tagged_full : settings->range == DLPC_RANGE_FULL,
        .half_width = layout->format->log2_chroma_w == 1,
        .half_height = layout->format->log2_chroma_h == 1,
        .chroma_centred =
            site == AVCHROMA_LOC_CENTER || site == AVCHROMA_LOC_TOP || site == AVCHROMA_LOC_BOTTOM,
    };
    return DLPC_OK;
}

dlpc_status dlpc_pixel_layout_of(dlpc_pixel_layout *layout, const dlpc_decoded *picture,
                                 const dlpc_source_settings *settings, dlpc_error *error)
{
    const AVFrame *pixels = picture->pixels;
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(pixels->format);
    if (!is_readable(pixels, format))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its pixel format (%s) is not supported; export it as RGB or YCbCr",
                         format ? format->name : "unknown");
    const bool rgb = format->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL);
    const bool alpha = format->flags & AV_PIX_FMT_FLAG_ALPHA && picture->model != DLPC_MODEL_CMYK &&
                       !picture->alpha_unused;
    const bool as_stated = settings->alpha == DLPC_ALPHA_AUTO || picture->alpha_kind_known;
    *layout = (dlpc_pixel_layout){
        .format = format,
        .bits = (uint32_t)format->comp[0].depth,
        .grey = !rgb && format->nb_components <= 2,
        .limited_rgb = picture->limited_rgb && settings->range != DLPC_RANGE_FULL,
        .alpha = alpha || picture->alpha_plane,
        .premultiplied =
            as_stated ? picture->premultiplied : settings->alpha == DLPC_ALPHA_PREMULTIPLIED,
    };
    /* Grey is of full range unless it is tagged, as monochrome video is. */
    const bool limited_grey = pixels->color_range == AVCOL_RANGE_MPEG && layout->bits >= 8 &&
                              layout->bits <= 16 && settings->range != DLPC_RANGE_FULL;
    layout->ycbcr = layout->grey ? limited_grey : !rgb || picture->model == DLPC_MODEL_YCBCR;
    return layout->ycbcr ? describe_yuv(layout, pixels, settings, error) : DLPC_OK;
}

dlpc_status dlpc_pixel_reader_init(dlpc_pixel_reader *reader, const dlpc_decoded *picture,
                                   const dlpc_pixel_layout *layout, dlpc_error *error)
{
    const size_t width = (size_t)picture->pixels->width;
    *reader = (dlpc_pixel_reader){
        .picture = picture,
        .layout = layout,
        .row.width = (uint32_t)width,
        .samples = calloc(5 * width, sizeof *reader->samples),
        .chroma = calloc(3 * width + 2, sizeof *reader->chroma),
    };
    if (!reader->samples || !reader->chroma)
        return dlpc_out_of_memory(error);
    for (size_t c = 0; c < 4; c++)
        reader->row.colour[c] = reader->samples + c * width;
    reader->row.alpha = layout->alpha ? reader->samples + 4 * width : NULL;
    return DLPC_OK;
}

void dlpc_pixel_reader_free(dlpc_pixel_reader *reader)
{
    free(reader->samples);
    free(reader->chroma);
}

/* Inlined with a constant step, this loop is vectorised. */
static inline void widen(uint16_t *restrict out, const uint8_t *restrict in, size_t step,
                         size_t count)
{
    for (size_t x = 0; x < count; x++)
        out[x] = in[x * step];
}

/* The values as stored. */
static void read_component(const AVFrame *pixels, int c, uint32_t y, uint16_t *out, uint32_t count)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(pixels->format);
    const AVComponentDescriptor *component = &format->comp[c];
    const uint8_t *in = dlpc_pixels_row(pixels, component->plane, y) + component->offset;
    const bool native = !(format->flags & AV_PIX_FMT_FLAG_BE) == !AV_HAVE_BIGENDIAN;
    if (component->depth == 8 && component->step == 1)
        widen(out, in, 1, count);
    else if (component->depth == 8 && component->step == 4)
        widen(out, in, 4, count);
    else if (component->depth == 8)
        widen(out, in, (size_t)component->step, count);
    else if (component->depth > 8 && component->step == 2 && !component->shift && native)
        memcpy(out, in, count * sizeof *out);
    else
        av_read_image_line2(out, (const uint8_t **)pixels->data, pixels->linesize, format, 0,
                            (int)y, c, (int)count, 0, sizeof *out);
}

float dlpc_read_float(uint64_t word, uint32_t bits)
{
    const int exponent_bits = bits == 16 ? 5 : bits == 24 ? 7 : bits == 32 ? 8 : 11;
    const int fraction_bits = (int)bits - 1 - exponent_bits;
    const uint64_t one = UINT64_C(1) << fraction_bits;
    const int exponent = (int)(word >> fraction_bits);
    const int highest = (1 << exponent_bits) - 1;
    const uint64_t fraction = word & (one - 1);
    if (exponent > highest || (exponent == highest && fraction))
        return 0;
    const double mantissa = (double)(exponent ? one + fraction : 2 * fraction);
    return (float)fmin(ldexp(mantissa, exponent - highest / 2 - fraction_bits), 1);
}

static void read_floats(const AVFrame *pixels, int c, uint32_t y, uint16_t *out)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(pixels->format);
    const AVComponentDescriptor *component = &format->comp[c];
    const uint8_t *in = dlpc_pixels_row(pixels, component->plane, y) + component->offset;
    for (int x = 0; x < pixels->width; x++, in += component->step) {
        const bool big = format->flags & AV_PIX_FMT_FLAG_BE;
        out[x] = dlpc_to_16_bits(component->depth == 16
                                     ? dlpc_read_float(big ? AV_RB16(in) : AV_RL16(in), 16)
                                     : av_int2float(big ? AV_RB32(in) : AV_RL32(in)));
    }
}

static void read_full_scale(const AVFrame *pixels, int c, uint32_t y, uint16_t *out)
{
    const uint32_t width = (uint32_t)pixels->width;
    const int bits = av_pix_fmt_desc_get(pixels->format)->comp[c].depth;
    if (av_pix_fmt_desc_get(pixels->format)->flags & AV_PIX_FMT_FLAG_FLOAT) {
        read_floats(pixels, c, y, out);
        return;
    }
    read_component(pixels, c, y, out, width);
    if (bits == 8) {
        for (uint32_t x = 0; x < width; x++)
            out[x] = (uint16_t)(out[x] * 257);
    } else if (pixels->format == AV_PIX_FMT_MONOWHITE) {
        for (uint32_t x = 0; x < width; x++)
            out[x] = out[x] ? 0 : UINT16_MAX;
    } else if (bits < 16) {
        const float scale = 1 / (float)((1 << bits) - 1);
        for (uint32_t x = 0; x < width; x++)
            out[x] = dlpc_to_16_bits((float)out[x] * scale);
    }
}

static void read_palette(const AVFrame *pixels, uint32_t y, const dlpc_pixel_row *row)
{
    const uint8_t *indices = dlpc_pixels_row(pixels, 0, y);
    for (uint32_t x = 0; x < row->width; x++) {
        const uint32_t argb = AV_RN32(pixels->data[1] + 4 * indices[x]);
        for (uint32_t c = 0; c < 3; c++)
            row->colour[c][x] = (uint16_t)((argb >> (16 - 8 * c) & 255) * 257);
        if (row->alpha)
            row->alpha[x] = (uint16_t)((argb >> 24) * 257);
    }
}

/* `in` has a spare value at each end. */
static void upsample_chroma(float *restrict out, const float *restrict in, uint32_t width,
                            int log2_factor, bool centred)
{
    const uint32_t factor = 1U << log2_factor;
    const float site = centred ? (float)(factor - 1) / 2 : 0;
    for (uint32_t phase = 0; phase < factor; phase++) {
        const float offset = ((float)phase - site) / (float)factor;
        const float *other = offset < 0 ? in - 1 : in + 1;
        const float weight = fabsf(offset);
        const size_t count = (width + factor - 1 - phase) / factor;
        for (size_t x = 0; x < count; x++)
            out[x * factor + phase] = in[x] + (other[x] - in[x]) * weight;
    }
}

/* Chroma component `c` at each pixel of row `y`, by bilinear interpolation. */
static void read_chroma(dlpc_pixel_reader *self, int c, uint32_t y, float *out)
{
    const AVFrame *pixels = self->picture->pixels;
    const AVPixFmtDescriptor *format = self->layout->format;
    const uint32_t count = (uint32_t)AV_CEIL_RSHIFT(pixels->width, format->log2_chroma_w);
    const float last_row = (float)(AV_CEIL_RSHIFT(pixels->height, format->log2_chroma_h) - 1);
    const float position = ((float)y + 0.5F) / (float)(1 << format->log2_chroma_h) - 0.5F;
    const float row = fminf(fmaxf(position, 0), last_row);
    const float weight = row - floorf(row);
    uint16_t *above = self->row.colour[1];
    uint16_t *below = weight > 0 ? self->row.colour[2] : above;
    read_component(pixels, c, (uint32_t)row, above, count);
    if (weight > 0)
        read_component(pixels, c, (uint32_t)row + 1, below, count);
    float *stored = format->log2_chroma_w ? self->chroma + 2 * self->row.width + 1 : out;
    for (size_t x = 0; x < count; x++)
        stored[x] = (float)above[x] + (float)(below[x] - above[x]) * weight;
    if (stored == out)
        return;
    stored[-1] = stored[0];
    stored[count] = stored[count - 1];
    upsample_chroma(out, stored, self->row.width, format->log2_chroma_w,
                    self->layout->yuv.chroma_centred);
}

/* The equations of ITU-T H.273, section 8.3. */
static void read_ycbcr(dlpc_pixel_reader *self, uint32_t y)
{
    const dlpc_yuv *yuv = &self->layout->yuv;
    const size_t width = self->row.width;
    const float *restrict cb = self->chroma;
    const float *restrict cr = self->chroma + width;
    if (!self->layout->grey) {
        read_chroma(self, 1, y, self->chroma);
        read_chroma(self, 2, y, self->chroma + width);
    }
    uint16_t *restrict red = self->row.colour[0];
    uint16_t *restrict green = self->row.colour[1];
    uint16_t *restrict blue = self->row.colour[2];
    read_component(self->picture->pixels, 0, y, red, (uint32_t)width);

    const double unit = 1 << (self->layout->bits - 8);
    const float black = yuv->full_range ? 0 : (float)(16 * unit);
    const float neutral = self->layout->grey ? 0 : (float)(128 * unit);
    const float luma_span = (float)(yuv->full_range ? 256 * unit - 1 : 219 * unit);
    const double chroma_span = yuv->full_range ? 256 * unit - 1 : 224 * unit;
    const double kg = 1 - yuv->kr - yuv->kb;
    const float cr_to_red = (float)(2 * (1 - yuv->kr) / chroma_span);
    const float cb_to_blue = (float)(2 * (1 - yuv->kb) / chroma_span);
    const float red_to_green = (float)(yuv->kr / kg);
    const float blue_to_green = (float)(yuv->kb / kg);
    for (size_t x = 0; x < width; x++) {
        const float luma = ((float)red[x] - black) / luma_span;
        const float more_red = (cr[x] - neutral) * cr_to_red;
        const float more_blue = (cb[x] - neutral) * cb_to_blue;
        red[x] = dlpc_to_16_bits(luma + more_red);
        green[x] = dlpc_to_16_bits(luma - more_red * red_to_green - more_blue * blue_to_green);
        blue[x] = dlpc_to_16_bits(luma + more_blue);
    }
}

/* ITU-T H.273, section 8.3: the limits are 16 and 235 times a power of two. */
static void expand_limited_range(const dlpc_pixel_row *row, uint32_t bits)
{
    const uint32_t unit = 1U << (FFMAX(bits, 8) - 8);
    const float to_codes = (float)(256 * unit - 1) / (float)unit / 65535;
    for (size_t i = 0; i < 3 * (size_t)row->width; i++)
        row->colour[0][i] = dlpc_to_16_bits(((float)row->colour[0][i] * to_codes - 16) / 219);
}

void dlpc_pixel_reader_read(dlpc_pixel_reader *reader, uint32_t y)
{
    const dlpc_decoded *picture = reader->picture;
    const dlpc_pixel_layout *layout = reader->layout;
    const dlpc_pixel_row *row = &reader->row;
    if (layout->format->flags & AV_PIX_FMT_FLAG_PAL) {
        read_palette(picture->pixels, y, row);
        return;
    }
    if (layout->ycbcr) {
        read_ycbcr(reader, y);
    } else if (layout->grey) {
        read_full_scale(picture->pixels, 0, y, row->colour[0]);
        for (int c = 1; c < 3; c++)
            memcpy(row->colour[c], row->colour[0], row->width * sizeof *row->colour[0]);
    } else {
        for (int c = 0; c < (picture->model == DLPC_MODEL_CMYK ? 4 : 3); c++)
            read_full_scale(picture->pixels, c, y, row->colour[c]);
    }
    if (layout->limited_rgb && !layout->ycbcr)
        expand_limited_range(row, layout->bits);
    if (picture->alpha_plane)
        read_full_scale(picture->alpha_plane, 0, y, row->alpha);
    else if (layout->alpha)
        read_full_scale(picture->pixels, layout->format->nb_components - 1, y, row->alpha);
}
