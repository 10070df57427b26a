#include "source/still/header.h"

#include "base/error.h"

#include <libavutil/intreadwrite.h>
#include <string.h>

static dlpc_status take_profile(const dlpc_still_file *file, uint64_t at, uint64_t bytes,
                                dlpc_error *error)
{
    if (bytes && at + bytes <= file->bytes)
        return dlpc_pixels_set_profile(file->picture->pixels, file->data + at, bytes, error);
    dlpc_warn_of_profile(file->request);
    return DLPC_OK;
}

static bool alpha_varies(const AVFrame *pixels)
{
    for (int y = 0; y < pixels->height; y++)
        for (int x = 0; x < pixels->width; x++)
            if (dlpc_pixels_row(pixels, 0, (uint32_t)y)[4 * x + 3] != pixels->data[0][3])
                return true;
    return false;
}

/* For a header that claims no alpha. Some writers put it in the fourth byte all the same, so one
 * that varies is warned of, unless the header has `explained` it as something else. */
static void ignore_fourth_byte(const dlpc_still_file *file, bool explained)
{
    dlpc_decoded *picture = file->picture;
    picture->alpha_unused = picture->pixels->format == AV_PIX_FMT_BGRA &&
                            file->request->settings->source.alpha == DLPC_ALPHA_AUTO;
    if (picture->alpha_unused && !explained && alpha_varies(picture->pixels))
        dlpc_warn(file->request->observer, DLPC_WARN_ALPHA_IGNORED,
                  "%s: its header says that it has no alpha, so its fourth channel is ignored; if "
                  "that is transparency, give --alpha straight or --alpha premultiplied",
                  file->request->path);
}

/* Offsets in BITMAPV5HEADER, which follows the file's own header. */
enum {
    BMP_FILE_HEADER_BYTES = 14,
    BMP_AT_ALPHA_MASK = 52,
    BMP_AT_SPACE = 56,
    BMP_AT_PRIMARIES = 60,
    BMP_AT_GREEN_GAMMA = 100,
    BMP_V4_BYTES = 108,
    BMP_AT_PROFILE = 112,
    BMP_V5_BYTES = 124,
};

/* Writers store either XYZ or xyz here, so only the chromaticities count, with sRGB's white. Most
 * leave all of it 0. */
static void read_bmp_calibration(const uint8_t *header, dlpc_colorimetry *calibration)
{
    dlpc_colorimetry read = {.xy[3] = {0.3127, 0.3290}};
    for (size_t c = 0; c < 3; c++) {
        const uint8_t *xyz = header + BMP_AT_PRIMARIES + 12 * c;
        const double sum = (double)AV_RL32(xyz) + AV_RL32(xyz + 4) + AV_RL32(xyz + 8);
        if (!AV_RL32(xyz + 4))
            return;
        read.xy[c][0] = AV_RL32(xyz) / sum;
        read.xy[c][1] = AV_RL32(xyz + 4) / sum;
    }
    /* Some store the reciprocal of the screen's gamma. */
    const double gamma = AV_RL32(header + BMP_AT_GREEN_GAMMA) / 65536.0;
    dlpc_colorimetry_set_gamma(&read, gamma > 0 && gamma < 1 ? 1 / gamma : gamma);
    *calibration = read;
}

static bool is_bmp_srgb(uint32_t space)
{
    const uint32_t device_rgb = 1;
    return space == MKBETAG('s', 'R', 'G', 'B') || space == MKBETAG('W', 'i', 'n', ' ') ||
           space == device_rgb;
}

dlpc_status dlpc_read_bmp_header(const dlpc_still_file *file, dlpc_error *error)
{
    /* The bitmap in an icon has no such header. */
    if (file->bytes < BMP_FILE_HEADER_BYTES + 4 || memcmp(file->data, "BM", 2) != 0)
        return DLPC_OK;
    const uint8_t *header = file->data + BMP_FILE_HEADER_BYTES;
    const size_t header_bytes = FFMIN(AV_RL32(header), file->bytes - BMP_FILE_HEADER_BYTES);
    if (header_bytes < BMP_AT_ALPHA_MASK + 4 || !AV_RL32(header + BMP_AT_ALPHA_MASK))
        ignore_fourth_byte(file, false);
    if (header_bytes < BMP_V4_BYTES)
        return DLPC_OK;
    const uint32_t space = AV_RL32(header + BMP_AT_SPACE);
    if (space == MKBETAG('M', 'B', 'E', 'D') && header_bytes >= BMP_V5_BYTES)
        return take_profile(file,
                            (uint64_t)BMP_FILE_HEADER_BYTES + AV_RL32(header + BMP_AT_PROFILE),
                            AV_RL32(header + BMP_AT_PROFILE + 4), error);
    if (space == MKBETAG('L', 'I', 'N', 'K'))
        dlpc_warn(
            file->request->observer, DLPC_WARN_COLOR_IGNORED,
            "%s: it links to an ICC profile outside the file, which is ignored; export it as sRGB",
            file->request->path);
    else if (space == 0)
        read_bmp_calibration(header, &file->picture->calibration);
    else if (!is_bmp_srgb(space) && !is_bmp_srgb(av_bswap32(space)))
        dlpc_warn_of_colour_tag(file->request, "header");
    return DLPC_OK;
}

/* From the Truevision TGA specification, version 2.0. */
enum {
    TGA_HEADER_BYTES = 18,
    TGA_AT_DESCRIPTOR = 17, /* its low four bits count the bits of alpha */
    TGA_FOOTER_BYTES = 26,
    TGA_AT_PIXEL_ASPECT = 474, /* in the extension area, as are the following */
    TGA_AT_GAMMA = 478,
    TGA_AT_CORRECTION_TABLE = 482,
    TGA_AT_ALPHA_KIND = 494,
    TGA_EXTENSION_BYTES = 495,
    TGA_STRAIGHT = 3,
    TGA_PREMULTIPLIED = 4,
};

static const uint8_t *find_targa_extension(const dlpc_still_file *file)
{
    static const char signature[] = "TRUEVISION-XFILE.";
    if (file->bytes < TGA_HEADER_BYTES + TGA_EXTENSION_BYTES + TGA_FOOTER_BYTES)
        return NULL;
    const uint8_t *footer = file->data + file->bytes - TGA_FOOTER_BYTES;
    const uint32_t at = AV_RL32(footer);
    const bool present = !memcmp(footer + 8, signature, sizeof signature) && at &&
                         at <= file->bytes - TGA_EXTENSION_BYTES;
    return present ? file->data + at : NULL;
}

static double targa_ratio(const uint8_t *at)
{
    return AV_RL16(at + 2) ? (double)AV_RL16(at) / AV_RL16(at + 2) : 0;
}

dlpc_status dlpc_read_targa_header(const dlpc_still_file *file, dlpc_error *error)
{
    (void)error;
    if (file->bytes < TGA_HEADER_BYTES)
        return DLPC_OK;
    dlpc_decoded *picture = file->picture;
    const uint8_t *extension = find_targa_extension(file);
    const bool alpha_bits = file->data[TGA_AT_DESCRIPTOR] & 15;
    const int kind = extension ? extension[TGA_AT_ALPHA_KIND] : alpha_bits ? TGA_STRAIGHT : 0;
    picture->premultiplied = kind == TGA_PREMULTIPLIED;
    if (kind != TGA_STRAIGHT && kind != TGA_PREMULTIPLIED)
        ignore_fourth_byte(file, kind != 0);
    if (!extension)
        return DLPC_OK;
    dlpc_pixels_set_resolution(picture->pixels, 1, targa_ratio(extension + TGA_AT_PIXEL_ASPECT));
    /* A gamma of 1 means "uncorrected", which writers put on ordinary pictures. */
    const double gamma = targa_ratio(extension + TGA_AT_GAMMA);
    if (gamma > 1)
        dlpc_colorimetry_set_gamma(&picture->calibration, gamma);
    if (AV_RL32(extension + TGA_AT_CORRECTION_TABLE))
        dlpc_warn(file->request->observer, DLPC_WARN_COLOR_IGNORED,
                  "%s: its colour correction table is ignored; export it as PNG",
                  file->request->path);
    return DLPC_OK;
}

/* From SMPTE ST 268. */
enum {
    DPX_AT_ORIENTATION = 768,
    DPX_AT_BLACK_CODE = 784,
    DPX_AT_WHITE_CODE = 792,
    DPX_AT_TRANSFER = 801,
    DPX_AT_COLORIMETRY = 802,
    DPX_AT_BITS = 803,
    DPX_PRINTING_DENSITY = 1,
    DPX_LOGARITHMIC = 3,
    DPX_BT709 = 6,
    DPX_BT601_625 = 7,
    DPX_BT601_525 = 8,
    DPX_PAL = 10, /* the last of the codes for ordinary video */
    DPX_ACADEMY_DENSITY = 13,
    DPX_UNDEFINED = 255,
};

static uint32_t dpx_word(const dlpc_still_file *file, size_t at)
{
    return file->data[0] == 'S' ? AV_RB32(file->data + at) : AV_RL32(file->data + at);
}

static bool is_known_to_dpx(int code)
{
    return code <= DPX_PAL || code == DPX_ACADEMY_DENSITY || code == DPX_UNDEFINED;
}

/* Many writers, FFmpeg among them, label ordinary codes "linear", so that label is not believed. */
dlpc_status dlpc_read_dpx_header(const dlpc_still_file *file, dlpc_error *error)
{
    (void)error;
    if (file->bytes <= DPX_AT_BITS)
        return DLPC_OK;
    dlpc_decoded *picture = file->picture;
    AVFrame *pixels = picture->pixels;
    const uint8_t *data = file->data;
    const int order =
        data[0] == 'S' ? AV_RB16(data + DPX_AT_ORIENTATION) : AV_RL16(data + DPX_AT_ORIENTATION);
    if (order < 8)
        picture->orientation = (dlpc_orientation){
            .transpose = order & 4, .mirror_x = order & 1, .mirror_y = order & 2};
    const int transfer = data[DPX_AT_TRANSFER];
    const int bits = data[DPX_AT_BITS];
    if (!is_known_to_dpx(transfer) || !is_known_to_dpx(data[DPX_AT_COLORIMETRY]))
        dlpc_warn_of_colour_tag(file->request, "header");
    pixels->color_trc = AVCOL_TRC_UNSPECIFIED;
    pixels->color_primaries = AVCOL_PRI_UNSPECIFIED;
    pixels->color_range = AVCOL_RANGE_UNSPECIFIED;
    pixels->colorspace = transfer == DPX_BT709 ? AVCOL_SPC_BT709
                         : transfer == DPX_BT601_625 || transfer == DPX_BT601_525
                             ? AVCOL_SPC_SMPTE170M
                             : AVCOL_SPC_UNSPECIFIED;
    picture->calibration.density = transfer == DPX_PRINTING_DENSITY ||
                                   transfer == DPX_LOGARITHMIC || transfer == DPX_ACADEMY_DENSITY;
    if (picture->calibration.density)
        dlpc_warn(file->request->observer, DLPC_WARN_HDR_OR_LOG,
                  "%s: its log codes (printing density) were converted by the Cineon curve; export "
                  "it as sRGB or Rec. 709 to choose the look yourself",
                  file->request->path);
    else if (bits >= 8 && bits <= 16)
        picture->limited_rgb = dpx_word(file, DPX_AT_BLACK_CODE) == 16U << (bits - 8) &&
                               dpx_word(file, DPX_AT_WHITE_CODE) == 235U << (bits - 8);
    return DLPC_OK;
}

/* From ITU-T T.800, section I.5.3.3. The spaces are sRGB, its grey, and its YCbCr. */
enum {
    JP2_ENUMERATED = 1,
    JP2_FIRST_SRGB_SPACE = 16,
    JP2_LAST_SRGB_SPACE = 18,
};

static bool is_jpeg2000_srgb(const uint8_t *fields, size_t bytes)
{
    const uint32_t space = bytes >= 3 + 4 && fields[0] == JP2_ENUMERATED ? AV_RB32(fields + 3) : 0;
    return space >= JP2_FIRST_SRGB_SPACE && space <= JP2_LAST_SRGB_SPACE;
}

/* A bare codestream has no boxes. Of several colr boxes, the first that is understood counts. */
dlpc_status dlpc_read_jpeg2000_header(const dlpc_still_file *file, dlpc_error *error)
{
    const size_t colour_fields_bytes = 8 + 3;
    bool unknown = false;
    for (size_t at = 0; at + colour_fields_bytes < file->bytes;) {
        const uint8_t *box = file->data + at;
        const uint32_t bytes = AV_RB32(box);
        if (bytes < 8 || bytes > file->bytes - at)
            break;
        const bool profile = box[8] == 2 || box[8] == 3;
        if (!memcmp(box + 4, "colr", 4) && profile && bytes > colour_fields_bytes) {
            av_frame_remove_side_data(file->picture->pixels, AV_FRAME_DATA_ICC_PROFILE);
            return take_profile(file, at + colour_fields_bytes, bytes - colour_fields_bytes, error);
        }
        if (!memcmp(box + 4, "colr", 4) && is_jpeg2000_srgb(box + 8, bytes - 8))
            return DLPC_OK;
        unknown |= !memcmp(box + 4, "colr", 4);
        at += memcmp(box + 4, "jp2h", 4) ? bytes : 8;
    }
    if (unknown)
        dlpc_warn_of_colour_tag(file->request, "colr box");
    return DLPC_OK;
}

dlpc_status dlpc_apply_header(dlpc_header_reader *read, const dlpc_input_request *request,
                              dlpc_decoded *picture, dlpc_error *error)
{
    dlpc_buffer content = {0};
    dlpc_status status = dlpc_input_read_whole(&content, request, error);
    if (status == DLPC_OK)
        status = read(&(dlpc_still_file){request, content.data, content.bytes, picture}, error);
    dlpc_buffer_free(&content);
    return status;
}
