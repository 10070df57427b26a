/* Reads PNG through libpng's full interface; the simplified one takes 16-bit files for linear. The
 * frames of an animated PNG come from FFmpeg, and their colour from the header read here. */
#include "base/error.h"
#include "source/input.h"

#include <errno.h>
#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <png.h>
#include <string.h>

typedef struct png_input {
    dlpc_input input;
    FILE *file;
    png_structp png;
    png_infop info;
    char cause[128];
    bool animated;
    bool from_xcode;      /* it has Apple's CgBI chunk */
    bool profile_suspect; /* libpng complained of the iCCP chunk, and may have dropped it */
    char suspect_tag[sizeof "cICP chunk"]; /* the same for another chunk about colour, or empty */
    bool unknown_chunk;                    /* it has a critical one that libpng does not know */
    bool has_code_points;
    uint8_t code_points[4]; /* the cICP chunk: primaries, transfer, matrix, range */
    dlpc_input *animation;
    off_t next_chunk; /* of an animation: where to look for the next frame's delay */
    double shown_s;
    bool done; /* the first picture has been given */
} png_input;

static void on_error(png_structp png, png_const_charp message)
{
    png_input *self = png_get_error_ptr(png);
    av_strlcpy(self->cause, feof(self->file) ? "the file ends early" : message, sizeof self->cause);
    png_longjmp(png, 1);
}

static void suspect_tag(png_input *self, const char *name)
{
    snprintf(self->suspect_tag, sizeof self->suspect_tag, "%.4s chunk", name);
}

static void on_warning(png_structp png, png_const_charp message)
{
    png_input *self = png_get_error_ptr(png);
    self->profile_suspect |= av_strstart(message, "iCCP", NULL);
    if (av_strstart(message, "gAMA", NULL) || av_strstart(message, "cHRM", NULL) ||
        av_strstart(message, "cICP", NULL))
        suspect_tag(self, message);
}

static int on_chunk(png_structp png, png_unknown_chunkp chunk)
{
    png_input *self = png_get_user_chunk_ptr(png);
    if (!memcmp(chunk->name, "acTL", 4) && chunk->size == 8)
        self->animated = AV_RB32(chunk->data) > 0;
    self->from_xcode |= !memcmp(chunk->name, "CgBI", 4);
    if (!memcmp(chunk->name, "cICP", 4)) {
        /* PNG holds only RGB, whose matrix is 0, and the range is a flag. */
        self->has_code_points = chunk->size == sizeof self->code_points;
        if (self->has_code_points)
            memcpy(self->code_points, chunk->data, sizeof self->code_points);
        if (!self->has_code_points || chunk->data[2] || chunk->data[3] > 1)
            suspect_tag(self, "cICP");
    }
    const bool ancillary = chunk->name[0] & 0x20;
    self->unknown_chunk |= !ancillary;
    return ancillary; /* 0 leaves it to libpng, which refuses it */
}

/* Runs a step that may jump out. What a step allocates belongs to `self` or `picture`. */
typedef dlpc_status png_step(png_input *self, dlpc_decoded *picture, dlpc_error *error);

static dlpc_status explain(const png_input *self, dlpc_error *error)
{
    if (self->from_xcode || strstr(self->cause, "CgBI"))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this is Apple's variant of PNG (CgBI), as Xcode puts it into apps; use "
                         "the original, or open it in Preview and export it as PNG");
    if (self->unknown_chunk)
        return dlpc_fail_undecodable(error, 0, "libpng", self->cause);
    return strstr(self->cause, "memory") ? dlpc_out_of_memory(error)
                                         : dlpc_fail_damaged(error, 0, self->cause);
}

static dlpc_status guard(png_step *step, png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    if (setjmp(png_jmpbuf(self->png)))
        return explain(self, error);
    return step(self, picture, error);
}

static dlpc_status read_header(png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    (void)picture;
    /* Some builds of libpng know these chunks themselves. */
    static const png_byte names[] = "acTL\0fcTL\0fdAT\0cICP";
    png_set_keep_unknown_chunks(self->png, PNG_HANDLE_CHUNK_IF_SAFE, names,
                                sizeof names / sizeof "acTL");
    png_set_read_user_chunk_fn(self->png, self, on_chunk);
    png_set_user_limits(self->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX); /* ours are checked below */
    png_init_io(self->png, self->file);
    png_read_info(self->png, self->info);
    /* Later versions of libpng take a gamma of 0 without a complaint, and then make it 1. */
    double encoding = 0;
    if (png_get_gAMA(self->png, self->info, &encoding) && encoding <= 0) {
        suspect_tag(self, "gAMA");
        png_set_invalid(self->png, self->info, PNG_INFO_gAMA);
    }
    return dlpc_check_picture_size(png_get_image_width(self->png, self->info),
                                   png_get_image_height(self->png, self->info), error);
}

/* In the order of precedence that the PNG specification gives. */
static dlpc_status describe_colour(png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    AVFrame *pixels = picture->pixels;
    av_frame_remove_side_data(pixels, AV_FRAME_DATA_ICC_PROFILE);
    pixels->color_primaries = self->has_code_points ? self->code_points[0] : AVCOL_PRI_UNSPECIFIED;
    pixels->color_trc = self->has_code_points ? self->code_points[1] : AVCOL_TRC_UNSPECIFIED;
    picture->limited_rgb = self->has_code_points && !self->code_points[3];
    if (pixels->color_primaries != AVCOL_PRI_UNSPECIFIED ||
        pixels->color_trc != AVCOL_TRC_UNSPECIFIED)
        return DLPC_OK;
    png_charp name = NULL;
    int compression = 0;
    png_bytep icc = NULL;
    png_uint_32 icc_bytes = 0;
    if (png_get_iCCP(self->png, self->info, &name, &compression, &icc, &icc_bytes))
        return dlpc_pixels_set_profile(pixels, icc, icc_bytes, error);
    if (png_get_valid(self->png, self->info, PNG_INFO_sRGB))
        return DLPC_OK;
    if (self->profile_suspect)
        dlpc_warn_of_profile(self->input.request);
    self->profile_suspect = false;
    double encoding = 0;
    if (png_get_gAMA(self->png, self->info, &encoding) && encoding > 0)
        dlpc_colorimetry_set_gamma(&picture->calibration, 1 / encoding);
    double(*xy)[2] = picture->calibration.xy;
    if (png_get_cHRM(self->png, self->info, &xy[3][0], &xy[3][1], &xy[0][0], &xy[0][1], &xy[1][0],
                     &xy[1][1], &xy[2][0], &xy[2][1]) &&
        xy[3][1] <= 0)
        suspect_tag(self, "cHRM");
    return DLPC_OK;
}

static dlpc_status describe(png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    png_uint_32 exif_bytes = 0;
    png_bytep exif = NULL;
    if (png_get_eXIf_1(self->png, self->info, &exif_bytes, &exif))
        picture->orientation = dlpc_orientation_of_exif(exif, exif_bytes);
    png_uint_32 across = 0;
    png_uint_32 down = 0;
    int unit = 0;
    picture->pixels->sample_aspect_ratio = (AVRational){1, 1};
    if (png_get_pHYs(self->png, self->info, &across, &down, &unit))
        dlpc_pixels_set_resolution(picture->pixels, across, down);
    DLPC_TRY(describe_colour(self, picture, error));
    /* libpng also complains of a gAMA or cHRM that is there only for viewers without profiles. */
    const bool superseded = png_get_valid(self->png, self->info, PNG_INFO_sRGB | PNG_INFO_iCCP) &&
                            !av_strstart(self->suspect_tag, "cICP", NULL);
    if (*self->suspect_tag && !superseded && !self->done)
        dlpc_warn_of_colour_tag(self->input.request, self->suspect_tag);
    self->done = true;
    return DLPC_OK;
}

static dlpc_status read_still(png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    static const enum AVPixelFormat formats[2][4] = {
        {AV_PIX_FMT_GRAY8, AV_PIX_FMT_YA8, AV_PIX_FMT_RGB24, AV_PIX_FMT_RGBA},
        {AV_PIX_FMT_GRAY16BE, AV_PIX_FMT_YA16BE, AV_PIX_FMT_RGB48BE, AV_PIX_FMT_RGBA64BE},
    };
    png_set_expand(self->png);
    const int passes = png_set_interlace_handling(self->png);
    png_read_update_info(self->png, self->info);
    const bool two_bytes = png_get_bit_depth(self->png, self->info) == 16;
    const uint32_t height = png_get_image_height(self->png, self->info);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels,
                                formats[two_bytes][png_get_channels(self->png, self->info) - 1],
                                png_get_image_width(self->png, self->info), height, error));
    for (int pass = 0; pass < passes; pass++)
        for (uint32_t y = 0; y < height; y++)
            png_read_row(self->png, dlpc_pixels_row(picture->pixels, 0, y), NULL);
    png_read_end(self->png, self->info);
    picture->still = true;
    return DLPC_OK;
}

/* From the next fcTL chunk. FFmpeg's treatment of short delays depends on its version. */
static double read_delay_s(png_input *self)
{
    uint8_t chunk[8 + 24]; /* length and name, then the fields up to the delay's fraction */
    while (!fseeko(self->file, self->next_chunk, SEEK_SET) &&
           fread(chunk, sizeof chunk, 1, self->file)) {
        self->next_chunk += 12 + (off_t)AV_RB32(chunk);
        if (!memcmp(chunk + 4, "fcTL", 4))
            return (double)AV_RB16(chunk + 28) / (AV_RB16(chunk + 30) ? AV_RB16(chunk + 30) : 100);
    }
    return 0;
}

static dlpc_status next_frame(png_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    DLPC_TRY(self->animation->next(self->animation, picture, error));
    self->shown_s += dlpc_shown_delay_s(read_delay_s(self));
    picture->end_s = self->shown_s;
    return DLPC_OK;
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    png_input *self = (png_input *)input;
    if (self->animation)
        DLPC_TRY(next_frame(self, picture, error));
    else if (!self->done)
        DLPC_TRY(guard(read_still, self, picture, error));
    return picture->pixels ? guard(describe, self, picture, error) : DLPC_OK;
}

static void release_png(dlpc_input *input)
{
    png_input *self = (png_input *)input;
    dlpc_input_close(&self->animation);
    png_destroy_read_struct(&self->png, &self->info, NULL);
    if (self->file)
        fclose(self->file);
}

dlpc_status dlpc_open_png(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    png_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_png);
    if (!self)
        return dlpc_out_of_memory(error);
    self->next_chunk = 8; /* after the signature */
    self->file = fopen(request->path, "rbe");
    if (!self->file)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot open it: %s; check the name",
                         strerror(errno));
    self->png = png_create_read_struct(PNG_LIBPNG_VER_STRING, self, on_error, on_warning);
    self->info = self->png ? png_create_info_struct(self->png) : NULL;
    if (!self->info)
        return dlpc_out_of_memory(error);
    DLPC_TRY(guard(read_header, self, NULL, error));
    return self->animated ? dlpc_open_video(&self->animation, request, error) : DLPC_OK;
}
