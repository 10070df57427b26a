#include "source/colour/convert.h"

#include "base/error.h"
#include "source/colour/deinterlace.h"
#include "source/colour/lost_black.h"

#include <stdlib.h>
#include <string.h>

typedef struct owned_frame {
    dlpc_frame frame;
    AVFrame *pixels;
} owned_frame;

static void unpremultiply(const dlpc_pixel_row *row)
{
    for (uint32_t c = 0; c < 4; c++) {
        uint16_t *colour = row->colour[c];
        for (uint32_t x = 0; x < row->width; x++) {
            const uint32_t alpha = row->alpha[x];
            colour[x] = colour[x] >= alpha ? UINT16_MAX
                                           : (uint16_t)((colour[x] * 65535U + alpha / 2) / alpha);
        }
    }
}

static void composite(uint16_t *restrict colour, const uint16_t *restrict alpha, size_t width,
                      uint8_t background)
{
    const uint32_t behind = background * 257U;
    for (size_t x = 0; x < width; x++) {
        const uint32_t sum = (uint32_t)colour[x] * alpha[x] + behind * (65535U - alpha[x]) + 32768;
        colour[x] = (uint16_t)((sum + (sum >> 16)) >> 16); /* a rounded division by 65535 */
    }
}

/* Colour that exceeds its alpha is a glow, which adds to the background. */
static void add_over(uint16_t *restrict colour, const uint16_t *restrict alpha, size_t width,
                     uint8_t background)
{
    for (size_t x = 0; x < width; x++) {
        const uint32_t sum = colour[x] + (background * (65535U - alpha[x]) + 127) / 255;
        colour[x] = (uint16_t)FFMIN(sum, UINT16_MAX);
    }
}

static void reduce_to_8_bits(uint8_t *restrict out, const uint16_t *restrict in, size_t width)
{
    for (size_t x = 0; x < width; x++)
        out[x] = (uint8_t)((in[x] * 255U + 32895) >> 16); /* a rounded division by 257 */
}

static void convert_row(const dlpc_colour_map *map, const uint8_t background[3],
                        dlpc_pixel_reader *reader, uint32_t y, const AVFrame *out,
                        dlpc_black_grid *black)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(out->format);
    const dlpc_pixel_row *row = &reader->row;
    dlpc_pixel_reader_read(reader, y);
    const bool premultiplied = row->alpha && reader->layout->premultiplied;
    const bool add_directly = premultiplied && dlpc_colour_map_is_identity(map);
    if (premultiplied && !add_directly)
        unpremultiply(row);
    dlpc_colour_map_apply(map, row);
    dlpc_black_grid_add(black, row, y, add_directly);
    for (int c = 0; c < 3; c++) {
        if (add_directly)
            add_over(row->colour[c], row->alpha, row->width, background[c]);
        else if (row->alpha)
            composite(row->colour[c], row->alpha, row->width, background[c]);
        uint8_t *to = dlpc_pixels_row(out, format->comp[c].plane, y);
        if (format->comp[c].depth == 8)
            reduce_to_8_bits(to, row->colour[c], row->width);
        else
            memcpy(to, row->colour[c], row->width * sizeof *row->colour[c]);
    }
}

/* Replaces the picture's pixels with planar RGB. */
static dlpc_status convert_pixels(const dlpc_colour_map *map, const uint8_t background[3],
                                  dlpc_decoded *picture, const dlpc_pixel_layout *layout,
                                  dlpc_error *error)
{
    const bool two_bytes = layout->bits > 8 || dlpc_colour_map_gives_light(map);
    AVFrame *out = NULL;
    DLPC_TRY(dlpc_pixels_create(&out, two_bytes ? AV_PIX_FMT_GBRP16 : AV_PIX_FMT_GBRP,
                                picture->pixels->width, picture->pixels->height, error));
    dlpc_pixel_reader reader;
    dlpc_black_grid *black = NULL;
    dlpc_status status = dlpc_pixel_reader_init(&reader, picture, layout, error);
    if (status == DLPC_OK && layout->alpha)
        status = dlpc_black_grid_create(&black, picture, background, error);
    for (int y = 0; status == DLPC_OK && y < out->height; y++)
        convert_row(map, background, &reader, (uint32_t)y, out, black);
    if (black)
        picture->lost_black = dlpc_black_grid_finish(&black);
    dlpc_pixel_reader_free(&reader);
    out->sample_aspect_ratio = picture->pixels->sample_aspect_ratio;
    av_frame_free(&picture->pixels);
    picture->pixels = out;
    return status;
}

/* Whether a dlpc_frame can describe these planes as they are. */
static bool is_usable_as_stored(const dlpc_pixel_layout *layout, const dlpc_margins *margins)
{
    const AVPixFmtDescriptor *format = layout->format;
    for (int c = 0; c < format->nb_components; c++)
        if (format->comp[c].step != 1)
            return false;
    if (format->flags & AV_PIX_FMT_FLAG_PAL || layout->alpha || layout->limited_rgb ||
        (layout->grey && layout->ycbcr))
        return false;
    if (margins->left & format->log2_chroma_w || margins->top & format->log2_chroma_h)
        return false;
    if (format->log2_chroma_w > 1 || format->log2_chroma_h > 1)
        return false;
    return layout->bits == 8;
}

static void release_frame(dlpc_frame *frame)
{
    owned_frame *owned = (owned_frame *)frame;
    av_frame_free(&owned->pixels);
    free(owned);
}

static dlpc_status move_into_frame(dlpc_decoded *picture, dlpc_pixels kind, const dlpc_yuv *yuv,
                                   dlpc_frame **frame, dlpc_error *error)
{
    owned_frame *owned = malloc(sizeof *owned);
    if (!owned)
        return dlpc_out_of_memory(error);
    const AVFrame *pixels = owned->pixels = picture->pixels;
    picture->pixels = NULL;
    const AVRational aspect = pixels->sample_aspect_ratio;
    owned->frame = (dlpc_frame){
        .pixels = kind,
        .width = (uint32_t)pixels->width,
        .height = (uint32_t)pixels->height,
        .yuv = *yuv,
        .orientation = picture->orientation,
        .pixel_aspect = aspect.num > 0 && aspect.den > 0 ? av_q2d(aspect) : 1,
        .lost_black = picture->lost_black,
        .release = release_frame,
    };
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(pixels->format);
    for (int c = 0; c < 3; c++) {
        const int plane = format->comp[format->nb_components == 1 ? 0 : c].plane;
        owned->frame.planes[c] = pixels->data[plane];
        owned->frame.stride_bytes[c] = pixels->linesize[plane];
    }
    *frame = &owned->frame;
    return DLPC_OK;
}

static void cut_margins(const dlpc_decoded *picture)
{
    AVFrame *pixels = picture->pixels;
    pixels->crop_left = picture->margins.left;
    pixels->crop_top = picture->margins.top;
    pixels->crop_right = picture->margins.right;
    pixels->crop_bottom = picture->margins.bottom;
    av_frame_apply_cropping(pixels, AV_FRAME_CROP_UNALIGNED);
}

dlpc_status dlpc_convert(dlpc_colour_map *map, const dlpc_source_settings *settings,
                         dlpc_decoded *picture, dlpc_frame **frame, dlpc_error *error)
{
    dlpc_pixel_layout layout;
    DLPC_TRY(dlpc_check_picture_size(picture->pixels->width, picture->pixels->height, error));
    DLPC_TRY(dlpc_pixel_layout_of(&layout, picture, settings, error));
    DLPC_TRY(dlpc_deinterlace(picture, error));
    DLPC_TRY(dlpc_colour_map_prepare(map, picture, &layout, error));
    const bool light = dlpc_colour_map_gives_light(map);
    dlpc_pixels kind = layout.ycbcr ? DLPC_PIXELS_YUV8 : DLPC_PIXELS_RGB8;
    if (!is_usable_as_stored(&layout, &picture->margins) || light ||
        !dlpc_colour_map_is_identity(map)) {
        DLPC_TRY(convert_pixels(map, settings->background, picture, &layout, error));
        kind = layout.bits > 8 ? DLPC_PIXELS_RGB16 : DLPC_PIXELS_RGB8;
    }
    cut_margins(picture);
    return move_into_frame(picture, light ? DLPC_PIXELS_LINEAR16 : kind, &layout.yuv, frame, error);
}
