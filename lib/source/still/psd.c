/* Reads the merged picture of a Photoshop file, PSD or PSB, by Adobe's "Photoshop File Formats
 * Specification". The layers themselves are not drawn. */
#include "base/error.h"
#include "source/input.h"

#include <libavutil/intfloat.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>

typedef enum psd_mode {
    MODE_BITMAP = 0,
    MODE_GREY = 1,
    MODE_INDEXED = 2,
    MODE_RGB = 3,
    MODE_CMYK = 4,
    MODE_DUOTONE = 8,
    MODE_LAB = 9,
} psd_mode;

enum {
    RESOURCE_PROFILE = 1039,
    RESOURCE_CLEAR_INDEX = 1047,
    RESOURCE_VERSION = 1057,
    RESOURCE_PIXEL_ASPECT = 1064,
    RESOURCE_SPOT_COLOURS = 1067,
    PALETTE_COLOURS = 256,
};

/* Bytes yet to be read. Reading past the end gives zeros and sets `truncated`. */
typedef struct cursor {
    const uint8_t *at;
    size_t bytes;
    bool truncated;
} cursor;

typedef struct psd_file {
    bool large; /* PSB, in which some lengths are twice as wide */
    uint32_t channels;
    uint32_t width;
    uint32_t height;
    uint32_t bits;
    uint32_t mode;
    uint32_t colours; /* how many channels hold colour; they come first */
    cursor palette;
    cursor profile;
    int clear_index; /* of the palette, or -1 */
    double pixel_aspect;
    bool unmerged;
    bool spot_colours;
    bool transparent; /* the channel after the colours is alpha, and not a saved selection */
    bool matted;      /* where it is transparent, the picture was blended with white */
    bool packed;      /* each row is run-length coded, and `row_lengths` has its length */
    cursor row_lengths;
    cursor rows;
} psd_file;

static cursor take(cursor *from, uint64_t bytes)
{
    const size_t taken = (size_t)FFMIN(bytes, from->bytes);
    const cursor part = {from->at, taken, taken < bytes};
    *from = (cursor){from->at + taken, from->bytes - taken, from->truncated || part.truncated};
    return part;
}

static uint64_t read_number(cursor *from, size_t bytes)
{
    const cursor part = take(from, bytes);
    uint64_t value = 0;
    for (size_t i = 0; i < bytes && !part.truncated; i++)
        value = value << 8 | part.at[i];
    return value;
}

/* A length of so many bytes, and then that much data. */
static cursor read_section(cursor *from, size_t length_bytes)
{
    return take(from, read_number(from, length_bytes));
}

static void read_resources(psd_file *psd, cursor list)
{
    while (list.bytes) {
        take(&list, 4); /* the signature */
        const uint64_t id = read_number(&list, 2);
        take(&list,
             read_number(&list, 1) | 1); /* the name, padded with its length to an even size */
        cursor body = read_section(&list, 4);
        take(&list, body.bytes % 2);
        if (id == RESOURCE_PROFILE) {
            psd->profile = body;
        } else if (id == RESOURCE_CLEAR_INDEX) {
            psd->clear_index = (int)read_number(&body, 2);
        } else if (id == RESOURCE_VERSION) {
            take(&body, 4);
            psd->unmerged = !read_number(&body, 1) && !body.truncated;
        } else if (id == RESOURCE_PIXEL_ASPECT) {
            take(&body, 4);
            psd->pixel_aspect = av_int2double(read_number(&body, 8));
        } else if (id == RESOURCE_SPOT_COLOURS) {
            take(&body, 2);
            psd->spot_colours = read_number(&body, 2);
        }
    }
}

static bool has_negative_count(cursor layers)
{
    return read_number(&layers, 2) & 0x8000;
}

/* A negative count of layers says that the merged picture has alpha. In a file of 16 bits, the
 * layers are in a tagged block further on. */
static bool has_merged_alpha(const psd_file *psd, cursor all)
{
    static const char long_in_psb[] =
        "LMsk,Lr16,Lr32,Layr,Mt16,Mt32,Mtrn,Alph,FMsk,lnk2,FEid,FXid,PxSD";
    bool alpha = has_negative_count(read_section(&all, psd->large ? 8 : 4));
    read_section(&all, 4); /* the global mask */
    while (all.bytes >= 12 && !alpha) {
        take(&all, 4); /* the signature */
        char key[5] = {0};
        memcpy(key, take(&all, 4).at, 4);
        const cursor body =
            read_section(&all, psd->large && dlpc_is_one_of(key, long_in_psb) ? 8 : 4);
        take(&all, -body.bytes % 4);
        alpha = dlpc_is_one_of(key, "Mtrn,Mt16") ||
                (dlpc_is_one_of(key, "Layr,Lr16") && has_negative_count(body));
    }
    return alpha;
}

static uint32_t count_colours(uint32_t mode)
{
    switch (mode) {
    case MODE_BITMAP:
    case MODE_GREY:
    case MODE_INDEXED:
    case MODE_DUOTONE:
        return 1;
    case MODE_RGB:
    case MODE_LAB:
        return 3;
    case MODE_CMYK:
        return 4;
    default:
        return 0;
    }
}

static dlpc_status unsupported(const char *what, dlpc_error *error)
{
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "a Photoshop file %s is not supported; export it as PNG", what);
}

static size_t row_bytes(const psd_file *psd)
{
    return ((size_t)psd->width * psd->bits + 7) / 8;
}

static dlpc_status read_header(psd_file *psd, cursor file, dlpc_error *error)
{
    take(&file, 4); /* the signature */
    const uint64_t version = read_number(&file, 2);
    psd->large = version == 2;
    take(&file, 6);
    psd->channels = (uint32_t)read_number(&file, 2);
    psd->height = (uint32_t)read_number(&file, 4);
    psd->width = (uint32_t)read_number(&file, 4);
    psd->bits = (uint32_t)read_number(&file, 2);
    psd->mode = (uint32_t)read_number(&file, 2);
    psd->colours = count_colours(psd->mode);
    psd->palette = read_section(&file, 4);
    read_resources(psd, read_section(&file, 4));
    const cursor layers = read_section(&file, psd->large ? 8 : 4);
    psd->transparent =
        psd->channels > psd->colours && psd->mode != MODE_INDEXED && has_merged_alpha(psd, layers);
    const uint64_t compression = read_number(&file, 2);
    psd->packed = compression == 1;
    psd->row_lengths =
        take(&file, psd->packed ? (uint64_t)psd->channels * psd->height * (psd->large ? 4 : 2) : 0);
    psd->rows = file;
    DLPC_TRY(dlpc_check_picture_size(psd->width, psd->height, error));
    if (psd->unmerged)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this Photoshop file was saved with no merged picture; save it with "
                         "Maximize Compatibility on, or export it as PNG");
    if (file.truncated)
        return dlpc_fail_damaged(error, 0, "the file ends early");
    if (psd->bits == 32)
        return unsupported("of 32 bits a channel", error);
    if (!psd->colours)
        return unsupported("in Multichannel mode", error);
    if (compression > 1)
        return unsupported("whose merged picture has ZIP compression", error);
    const bool known_bits = psd->mode == MODE_BITMAP
                                ? psd->bits == 1
                                : psd->bits == 8 || (psd->bits == 16 && psd->mode != MODE_INDEXED);
    if (version < 1 || version > 2 || !known_bits || psd->channels < psd->colours ||
        (psd->mode == MODE_INDEXED && psd->palette.bytes < 3 * PALETTE_COLOURS))
        return dlpc_fail_damaged(error, 0, "its header is malformed");
    return DLPC_OK;
}

/* PackBits: a count of n copies n + 1 bytes, and one of -n repeats a byte n + 1 times. */
static bool unpack_bits(cursor in, uint8_t *out, size_t bytes)
{
    while (bytes && in.bytes) {
        const size_t code = (size_t)read_number(&in, 1);
        const size_t count = code < 128 ? code + 1 : code > 128 ? 257 - code : 0;
        const cursor run = take(&in, code < 128 ? count : count > 0);
        if (run.truncated || count > bytes)
            return false;
        if (code < 128)
            memcpy(out, run.at, count);
        else if (count)
            memset(out, *run.at, count);
        out += count;
        bytes -= count;
    }
    return !bytes;
}

/* The next row of the file, at full scale. */
static bool read_row(psd_file *psd, uint8_t *scratch, uint16_t *out)
{
    const size_t bytes = row_bytes(psd);
    const cursor stored =
        take(&psd->rows, psd->packed ? read_number(&psd->row_lengths, psd->large ? 4 : 2) : bytes);
    if (stored.truncated || (psd->packed && !unpack_bits(stored, scratch, bytes)))
        return false;
    const uint8_t *in = psd->packed ? scratch : stored.at;
    for (size_t x = 0; x < psd->width; x++)
        if (psd->bits == 1)
            out[x] = in[x / 8] & 0x80 >> x % 8 ? 0 : UINT16_MAX;
        else
            out[x] = psd->bits == 8 ? (uint16_t)(in[x] * 257) : AV_RB16(in + 2 * x);
    return true;
}

static uint16_t *channel_row(const psd_file *psd, const dlpc_decoded *picture, uint32_t channel,
                             uint32_t y)
{
    static const int planes[4] = {2, 0, 1, 3}; /* FFmpeg's order is green, blue, red */
    if (channel == psd->colours)
        return (uint16_t *)dlpc_pixels_row(picture->alpha_plane, 0, y);
    const bool grey = picture->pixels->format == AV_PIX_FMT_GRAY16;
    return (uint16_t *)dlpc_pixels_row(picture->pixels, grey ? 0 : planes[channel], y);
}

static dlpc_status read_channels(psd_file *psd, const dlpc_decoded *picture, dlpc_error *error)
{
    uint8_t *scratch = calloc(row_bytes(psd) + 1, 1);
    if (!scratch)
        return dlpc_out_of_memory(error);
    bool whole = true;
    for (uint32_t c = 0; c < psd->colours + psd->transparent; c++)
        for (uint32_t y = 0; y < psd->height && whole; y++)
            whole = read_row(psd, scratch, channel_row(psd, picture, c, y));
    free(scratch);
    return whole ? DLPC_OK : dlpc_fail_damaged(error, 0, "its merged picture breaks off");
}

/* The first channel holds the indices. The palette has all the reds, then greens, then blues. */
static void look_up_palette(const psd_file *psd, const dlpc_decoded *picture, uint32_t y)
{
    const uint16_t *indices = channel_row(psd, picture, 0, y);
    uint16_t *alpha = (uint16_t *)dlpc_pixels_row(picture->alpha_plane, 0, y);
    for (size_t x = 0; x < psd->width; x++) {
        const int index = indices[x] >> 8;
        alpha[x] = index == psd->clear_index ? 0 : UINT16_MAX;
        for (int c = 0; c < 3; c++)
            ((uint16_t *)dlpc_pixels_row(picture->pixels, (c + 2) % 3, y))[x] =
                (uint16_t)(psd->palette.at[c * PALETTE_COLOURS + index] * 257);
    }
}

/* Photoshop stores the merged picture as it looks on white, and some other programs do not. On
 * white, no pixel is darker than its transparency allows, so a file in which a quarter of the
 * translucent samples are darker was not blended with white. */
static bool is_matted(const psd_file *psd, const dlpc_decoded *picture)
{
    const uint32_t rounding = 2 * 257;
    uint64_t translucent = 0;
    uint64_t too_dark = 0;
    for (uint32_t y = 0; y < psd->height && psd->transparent; y++) {
        const uint16_t *alpha = channel_row(psd, picture, psd->colours, y);
        for (uint32_t c = 0; c < (psd->mode == MODE_LAB ? 1 : psd->colours); c++) {
            const uint16_t *row = channel_row(psd, picture, c, y);
            for (size_t x = 0; x < psd->width; x++) {
                translucent += alpha[x] < UINT16_MAX;
                too_dark += row[x] + rounding + alpha[x] < UINT16_MAX;
            }
        }
    }
    return 4 * too_dark < translucent;
}

/* Takes the white matte away. In the file 0 is full ink, and in the result 0 is no ink. */
static void restore_colour(const psd_file *psd, const dlpc_decoded *picture, uint32_t channel,
                           uint32_t y)
{
    const bool chroma = psd->mode == MODE_LAB && channel > 0;
    const int64_t white = chroma ? 0x8080 : UINT16_MAX;
    uint16_t *row = channel_row(psd, picture, channel, y);
    const uint16_t *alpha = psd->matted ? channel_row(psd, picture, psd->colours, y) : NULL;
    for (size_t x = 0; x < psd->width; x++) {
        int64_t value = row[x];
        if (chroma && psd->bits == 16) /* neutral is 0x8000 here, and 0x8080 in a profile */
            value += value / 256;
        if (alpha && alpha[x])
            value = white + (value - white) * UINT16_MAX / alpha[x];
        value = av_clip64(value, 0, UINT16_MAX);
        row[x] = (uint16_t)(psd->mode == MODE_CMYK ? UINT16_MAX - value : value);
    }
}

static dlpc_status read_merged(psd_file *psd, dlpc_decoded *picture, dlpc_error *error)
{
    const bool indexed = psd->mode == MODE_INDEXED;
    const enum AVPixelFormat format = psd->colours == 4              ? AV_PIX_FMT_GBRAP16
                                      : psd->colours == 3 || indexed ? AV_PIX_FMT_GBRP16
                                                                     : AV_PIX_FMT_GRAY16;
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, format, psd->width, psd->height, error));
    if (psd->transparent || indexed)
        DLPC_TRY(dlpc_pixels_create(&picture->alpha_plane, AV_PIX_FMT_GRAY16, psd->width,
                                    psd->height, error));
    DLPC_TRY(read_channels(psd, picture, error));
    psd->matted = is_matted(psd, picture);
    for (uint32_t y = 0; y < psd->height; y++) {
        for (uint32_t c = 0; c < psd->colours; c++)
            restore_colour(psd, picture, c, y);
        if (indexed)
            look_up_palette(psd, picture, y);
    }
    picture->model = psd->mode == MODE_CMYK  ? DLPC_MODEL_CMYK
                     : psd->mode == MODE_LAB ? DLPC_MODEL_LAB
                                             : DLPC_MODEL_OF_FORMAT;
    picture->alpha_kind_known = true;
    dlpc_pixels_set_resolution(picture->pixels, 1, psd->pixel_aspect);
    return dlpc_pixels_set_profile(picture->pixels, psd->profile.at, psd->profile.bytes, error);
}

dlpc_status dlpc_read_psd(const dlpc_input_request *request, dlpc_decoded *picture,
                          dlpc_error *error)
{
    dlpc_buffer content = {0};
    psd_file psd = {.clear_index = -1};
    dlpc_status status = dlpc_input_read_whole(&content, request, error);
    if (status == DLPC_OK)
        status = read_header(&psd, (cursor){content.data, content.bytes, false}, error);
    if (status == DLPC_OK)
        status = read_merged(&psd, picture, error);
    dlpc_buffer_free(&content);
    if (status == DLPC_OK && (psd.mode == MODE_DUOTONE || psd.spot_colours))
        dlpc_warn(request->observer, DLPC_WARN_LAYERS_IGNORED,
                  "%s: Photoshop's %s are left out; convert it to RGB, or export it as PNG",
                  request->path, psd.mode == MODE_DUOTONE ? "duotone inks" : "spot colours");
    return status;
}
