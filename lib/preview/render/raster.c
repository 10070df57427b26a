#include "preview/render/raster.h"

#include "base/error.h"

#include <png.h>
#include <zlib.h>

enum {
    SMALL_ZLIB_LEVEL = 4 /* of 1 to 9; a higher level takes longer and gives a smaller file */
};

static const struct {
    int depth;
    int type;
    uint32_t pixel_bits;
} formats[] = {
    [DLPC_RASTER_BITS] = {1, PNG_COLOR_TYPE_GRAY, 1},
    [DLPC_RASTER_GREY8] = {8, PNG_COLOR_TYPE_GRAY, 8},
    [DLPC_RASTER_SRGB8] = {8, PNG_COLOR_TYPE_RGB, 24},
    [DLPC_RASTER_LINEAR16] = {16, PNG_COLOR_TYPE_RGB, 48},
};

static const uint8_t *stored_row(dlpc_raster *raster, uint32_t y)
{
    const dlpc_stored_raster *stored = (const dlpc_stored_raster *)raster;
    return stored->pixels + y * stored->row_bytes;
}

dlpc_stored_raster dlpc_raster_of(dlpc_raster_format format, uint32_t width, uint32_t height,
                                  const uint8_t *pixels)
{
    const size_t row_bytes = ((size_t)width * formats[format].pixel_bits + 7) / 8;
    return (dlpc_stored_raster){{format, width, height, stored_row}, pixels, row_bytes};
}

static void append_bytes(png_structp writer, png_bytep data, size_t bytes)
{
    dlpc_buffer_append(png_get_io_ptr(writer), data, bytes);
}

static void flush_nothing(png_structp writer)
{
    (void)writer;
}

/* libpng's own handlers would print. */
static void leave_quietly(png_structp writer, png_const_charp message)
{
    (void)message;
    png_longjmp(writer, 1);
}

static void ignore_warning(png_structp writer, png_const_charp message)
{
    (void)writer;
    (void)message;
}

static void write_picture(png_structp writer, png_infop header, dlpc_raster *raster, bool small)
{
    const bool smooth = raster->format == DLPC_RASTER_SRGB8;
    png_set_IHDR(writer, header, raster->width, raster->height, formats[raster->format].depth,
                 formats[raster->format].type, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    if (smooth)
        png_set_sRGB(writer, header, PNG_sRGB_INTENT_PERCEPTUAL);
    /* A dithered picture has few distinct values, and compresses best without a filter. */
    png_set_filter(writer, PNG_FILTER_TYPE_BASE, smooth ? PNG_FILTER_UP : PNG_FILTER_NONE);
    png_set_compression_level(writer, small ? SMALL_ZLIB_LEVEL : Z_BEST_SPEED);
    png_set_compression_strategy(writer, smooth && !small ? Z_RLE : Z_DEFAULT_STRATEGY);
    png_write_info(writer, header);
    if (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
        png_set_swap(writer);
    for (uint32_t y = 0; y < raster->height; y++)
        png_write_row(writer, raster->row(raster, y));
    png_write_end(writer, NULL);
}

static bool try_writing(png_structp writer, png_infop header, dlpc_raster *raster, bool small)
{
    if (setjmp(png_jmpbuf(writer)))
        return false;
    write_picture(writer, header, raster, small);
    return true;
}

dlpc_status dlpc_raster_to_png(dlpc_raster *raster, bool small, dlpc_buffer *png, dlpc_error *error)
{
    png_structp writer =
        png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, leave_quietly, ignore_warning);
    png_infop header = png_create_info_struct(writer);
    png->bytes = 0;
    png_set_write_fn(writer, png, append_bytes, flush_nothing);
    const bool written = header && try_writing(writer, header, raster, small);
    png_destroy_write_struct(&writer, &header);
    return written && !png->failed ? DLPC_OK : dlpc_out_of_memory(error);
}
