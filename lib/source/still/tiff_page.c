/* libtiff's RGBA interface cuts to 8 bits and refuses many layouts, so samples are read directly.
 * It is kept for what only it decodes: subsampled YCbCr, old JPEG and LogLuv. */
#include "source/still/tiff_page.h"

#include "base/error.h"
#include "source/colour/unpack.h"

#include <libavutil/imgutils.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>

typedef struct tiff_page {
    TIFF *tiff;
    uint32_t width;
    uint32_t height;
    uint16_t photometric;
    uint16_t bits;
    uint16_t sample_format;
    uint16_t samples; /* in a pixel */
    uint16_t colours; /* how many samples hold colour; they come first */
    int alpha;        /* its place among the samples, or -1 */
    bool planar;      /* each sample in strips or tiles of its own */
    uint16_t *palette[3];
    unsigned palette_bits; /* set in any of its values */
    dlpc_decoded *picture;
} tiff_page;

/* A strip or a tile. */
typedef struct tiff_block {
    uint32_t x;
    uint32_t y;
    uint32_t width;
    uint32_t height;
    uint16_t plane;
    size_t row_bytes;
    uint8_t *data;
} tiff_block;

/* libtiff gives samples of 8, 16, 24, 32 and 64 bits in native order, and others packed. */
static uint64_t read_bits(const uint8_t *row, size_t index, uint32_t bits)
{
    const uint8_t *at = row + index * bits / 8;
    switch (bits) {
    case 8:
        return *at;
    case 16:
        return AV_RN16(at);
    case 24:
        return (uint64_t)(AV_HAVE_BIGENDIAN ? AV_RB24(at) : AV_RL24(at));
    case 32:
        return AV_RN32(at);
    case 64:
        return AV_RN64(at);
    default:
        break;
    }
    uint64_t value = 0;
    for (size_t bit = index * bits; bit < (index + 1) * bits; bit++)
        value = value << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

static uint16_t to_full_scale(const tiff_page *page, uint64_t word, uint16_t sample)
{
    if (page->sample_format == SAMPLEFORMAT_IEEEFP)
        return dlpc_to_16_bits(dlpc_read_float(word, page->bits));
    const bool signed_chroma =
        page->photometric == PHOTOMETRIC_CIELAB && (sample == 1 || sample == 2);
    if (page->sample_format == SAMPLEFORMAT_INT || signed_chroma)
        word ^= UINT64_C(1) << (page->bits - 1);
    if (signed_chroma && page->bits == 16) /* neutral is 0x8080 in a profile */
        return (uint16_t)FFMIN(word + word / 256, UINT16_MAX);
    if (page->bits >= 16)
        return (uint16_t)(word >> (page->bits - 16));
    const uint32_t top = (1U << page->bits) - 1;
    return (uint16_t)(page->bits == 8 ? word * 257 : (word * 65535 + top / 2) / top);
}

static void put(const AVFrame *pixels, bool two_bytes, size_t index, uint32_t y, uint16_t value)
{
    uint8_t *row = dlpc_pixels_row(pixels, 0, y);
    if (two_bytes)
        AV_WN16(row + 2 * index, value);
    else
        row[index] = (uint8_t)((value + 128) / 257);
}

static bool needs_16_bits(const tiff_page *page)
{
    return page->bits > 8 || page->palette[0];
}

/* Some writers store 8-bit values, in the lower byte or the upper. */
static uint16_t palette_value(const tiff_page *page, uint16_t stored)
{
    const bool one_byte = !(page->palette_bits & 0xFF00) || !(page->palette_bits & 0xFF);
    return one_byte ? (uint16_t)(stored | stored << 8 | stored >> 8) : stored;
}

static void store_sample(const tiff_page *page, uint64_t word, uint16_t sample, size_t x,
                         uint32_t y)
{
    const dlpc_decoded *picture = page->picture;
    const bool two_bytes = needs_16_bits(page);
    if (sample == page->alpha) {
        put(picture->alpha_plane, two_bytes, x, y, to_full_scale(page, word, sample));
    } else if (page->palette[0]) {
        for (size_t c = 0; c < 3; c++)
            put(picture->pixels, two_bytes, 3 * x + c, y,
                palette_value(page, page->palette[c][word]));
    } else {
        const uint16_t value = to_full_scale(page, word, sample);
        put(picture->pixels, two_bytes, page->colours * x + sample, y,
            page->photometric == PHOTOMETRIC_MINISWHITE ? (uint16_t)~value : value);
    }
}

static void store_block(const tiff_page *page, const tiff_block *block, uint32_t rows)
{
    const size_t columns = FFMIN(block->width, page->width - block->x);
    const uint16_t interleaved = page->planar ? 1 : page->samples;
    for (uint32_t y = 0; y < rows; y++)
        for (uint16_t i = 0; i < interleaved; i++) {
            const uint8_t *row = block->data + y * block->row_bytes;
            const uint16_t sample = (uint16_t)(block->plane + i);
            if (sample >= page->colours && sample != page->alpha)
                continue;
            for (size_t x = 0; x < columns; x++)
                store_sample(page, read_bits(row, x * interleaved + i, page->bits), sample,
                             block->x + x, block->y + y);
        }
}

static bool read_block(const tiff_page *page, const tiff_block *block)
{
    TIFF *tiff = page->tiff;
    const uint32_t rows = FFMIN(block->height, page->height - block->y);
    const tmsize_t needed = (tmsize_t)(rows * block->row_bytes);
    const tmsize_t got =
        TIFFIsTiled(tiff)
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, block->x, block->y, 0, block->plane),
                                  block->data, (tmsize_t)(block->height * block->row_bytes))
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, block->y, block->plane),
                                   block->data, needed);
    if (got >= needed)
        store_block(page, block, rows);
    return got >= needed;
}

static dlpc_status read_blocks(const tiff_page *page, bool *damaged, dlpc_error *error)
{
    TIFF *tiff = page->tiff;
    tiff_block block = {.width = page->width, .height = page->height};
    if (TIFFIsTiled(tiff)) {
        TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &block.width);
        TIFFGetField(tiff, TIFFTAG_TILELENGTH, &block.height);
        DLPC_TRY(dlpc_check_picture_size(block.width, block.height, error));
    } else {
        TIFFGetField(tiff, TIFFTAG_ROWSPERSTRIP, &block.height);
        block.height = FFMIN(block.height, page->height);
    }
    block.row_bytes =
        ((size_t)block.width * (page->planar ? 1 : page->samples) * page->bits + 7) / 8;
    *damaged = !block.row_bytes || !block.height;
    if (*damaged)
        return DLPC_OK;
    block.data = calloc(block.height, block.row_bytes);
    if (!block.data)
        return dlpc_out_of_memory(error);
    for (block.plane = 0; block.plane < (page->planar ? page->samples : 1); block.plane++)
        for (block.y = 0; block.y < page->height && !*damaged; block.y += block.height)
            for (block.x = 0; block.x < page->width && !*damaged; block.x += block.width)
                *damaged = !read_block(page, &block);
    free(block.data);
    return DLPC_OK;
}

static dlpc_status unsupported(const char *what, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "this kind of TIFF is not supported (%s); export it as RGB, or as PNG", what);
}

static dlpc_status read_as_rgba(const tiff_page *page, bool *damaged, dlpc_error *error)
{
    char cause[1024];
    if (!TIFFRGBAImageOK(page->tiff, cause))
        return unsupported(cause, error);
    dlpc_decoded *picture = page->picture;
    DLPC_TRY(
        dlpc_pixels_create(&picture->pixels, AV_PIX_FMT_BGR32, page->width, page->height, error));
    uint32_t *raster = calloc((size_t)page->width * page->height, sizeof *raster);
    if (!raster)
        return dlpc_out_of_memory(error);
    /* Asking for the file's own orientation leaves the rows as they are stored. */
    uint16_t orientation = ORIENTATION_TOPLEFT;
    TIFFGetField(page->tiff, TIFFTAG_ORIENTATION, &orientation);
    *damaged =
        !TIFFReadRGBAImageOriented(page->tiff, page->width, page->height, raster, orientation, 1);
    const AVFrame *pixels = picture->pixels;
    av_image_copy_plane(pixels->data[0], pixels->linesize[0], (const uint8_t *)raster,
                        4 * pixels->width, 4 * pixels->width, pixels->height);
    free(raster);
    picture->premultiplied = true;
    return DLPC_OK;
}

/* 0 for what is left to the RGBA interface. */
static uint16_t count_colours(const tiff_page *page)
{
    switch (page->photometric) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
    case PHOTOMETRIC_PALETTE:
        return 1;
    case PHOTOMETRIC_RGB:
    case PHOTOMETRIC_CIELAB:
    case PHOTOMETRIC_ICCLAB:
        return 3;
    case PHOTOMETRIC_SEPARATED:
        return 4;
    default:
        return 0;
    }
}

/* An extra sample of unspecified meaning is a saved selection, which viewers do not show. */
static void find_alpha(tiff_page *page)
{
    uint16_t count = 0;
    uint16_t *kinds = NULL;
    TIFFGetField(page->tiff, TIFFTAG_EXTRASAMPLES, &count, &kinds);
    page->alpha = -1;
    for (int i = 0; i < count && page->alpha < 0; i++) {
        const int sample = page->samples - count + i;
        if (kinds[i] != EXTRASAMPLE_UNSPECIFIED && sample >= page->colours) {
            page->alpha = sample;
            page->picture->premultiplied = kinds[i] == EXTRASAMPLE_ASSOCALPHA;
        }
    }
}

static bool read_palette(tiff_page *page)
{
    uint16_t **palette = page->palette;
    if (page->bits > 16 ||
        !TIFFGetField(page->tiff, TIFFTAG_COLORMAP, &palette[0], &palette[1], &palette[2]))
        return false;
    for (uint32_t i = 0; i < 1U << page->bits; i++)
        page->palette_bits |= (unsigned)(palette[0][i] | palette[1][i] | palette[2][i]);
    return true;
}

static dlpc_status read_directly(tiff_page *page, bool *damaged, dlpc_error *error)
{
    static const enum AVPixelFormat formats[2][5] = {
        {[1] = AV_PIX_FMT_GRAY8, [3] = AV_PIX_FMT_RGB24, [4] = AV_PIX_FMT_RGBA},
        {[1] = AV_PIX_FMT_GRAY16, [3] = AV_PIX_FMT_RGB48, [4] = AV_PIX_FMT_RGBA64},
    };
    const uint16_t bits = page->bits;
    const bool floating = page->sample_format == SAMPLEFORMAT_IEEEFP;
    if (page->sample_format > SAMPLEFORMAT_VOID || !bits || (bits > 32 && bits != 64) ||
        (floating && (bits < 16 || bits % 8)))
        return unsupported("its sample format", error);
    if (page->samples < page->colours ||
        (page->photometric == PHOTOMETRIC_PALETTE && !read_palette(page)))
        return unsupported("its channels or palette are incomplete", error);
    find_alpha(page);
    dlpc_decoded *picture = page->picture;
    const enum AVPixelFormat *by_count = formats[needs_16_bits(page)];
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, by_count[page->palette[0] ? 3 : page->colours],
                                page->width, page->height, error));
    if (page->alpha >= 0)
        DLPC_TRY(dlpc_pixels_create(&picture->alpha_plane, by_count[1], page->width, page->height,
                                    error));
    if (page->colours == 4)
        picture->model = DLPC_MODEL_CMYK;
    else if (page->colours == 3 && page->photometric != PHOTOMETRIC_RGB)
        picture->model = DLPC_MODEL_LAB;
    else if (floating)
        picture->pixels->color_trc = AVCOL_TRC_LINEAR;
    return read_blocks(page, damaged, error);
}

dlpc_status dlpc_tiff_read_page(TIFF *tiff, dlpc_decoded *picture, bool *damaged, dlpc_error *error)
{
    tiff_page page = {.tiff = tiff, .picture = picture};
    uint16_t configuration = 0;
    uint16_t compression = 0;
    TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page.width);
    TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page.height);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &page.bits);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &page.sample_format);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &page.samples);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &configuration);
    TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &compression);
    if (!TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &page.photometric))
        page.photometric = page.samples >= 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
    DLPC_TRY(dlpc_check_picture_size(page.width, page.height, error));
    if (!TIFFIsCODECConfigured(compression))
        return unsupported("its compression", error);
    page.planar = configuration == PLANARCONFIG_SEPARATE;
    page.colours = count_colours(&page);
    return page.colours ? read_directly(&page, damaged, error)
                        : read_as_rgba(&page, damaged, error);
}
