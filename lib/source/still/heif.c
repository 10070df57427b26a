/* Reads HEIC and AVIF stills through libheif, which decodes them and joins their tiles. The planes
 * are taken as they are stored, so that colour is converted as for video. */
#include "base/error.h"
#include "source/input.h"

#ifdef DLPC_HAVE_LIBHEIF

#include "source/still/heif_properties.h"
#include "source/video/demuxer.h"
#include "source/video/framing.h"

#include <libavutil/imgutils.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/pixdesc.h>
#include <libheif/heif.h>
#include <pthread.h>
#include <stdio.h>

typedef struct heif_file {
    const dlpc_input_request *request;
    dlpc_buffer content; /* for libheif */
    AVIOContext *boxes;  /* for us */
    dlpc_heif_properties properties;
    dlpc_heif_properties alpha_properties; /* none, if it has no alpha */
    struct heif_context *context;
    struct heif_image_handle *handle;
    struct heif_image *image;
} heif_file;

/* libheif calls boxes and kinds of item that it does not know invalid, so only a file that is cut
 * short is known to be damaged. */
static dlpc_status check(const heif_file *file, struct heif_error result, dlpc_error *error)
{
    if (result.code == heif_error_Ok)
        return DLPC_OK;
    char cause[256];
    snprintf(cause, sizeof cause, "%.*s", (int)strcspn(result.message, "\n"), result.message);
    if (result.subcode == heif_suberror_End_of_data ||
        dlpc_first_damage(file->boxes, "mov") != DLPC_INTACT)
        return dlpc_fail_damaged(error, 0, cause);
    if (result.code == heif_error_Unsupported_feature ||
        result.code == heif_error_Unsupported_filetype ||
        result.code == heif_error_Plugin_loading_error ||
        result.code == heif_error_Memory_allocation_error)
        return dlpc_fail(
            error, DLPC_BAD_INPUT,
            "this libheif cannot read this HEIC or AVIF picture (%s); export it as PNG", cause);
    return dlpc_fail_undecodable(error, 0, "libheif", cause);
}

/* `layout` is the start of FFmpeg's name for the pixel format. */
static dlpc_status copy_planes(const struct heif_image *image, const char *layout,
                               const enum heif_channel *channels, AVFrame **pixels,
                               dlpc_error *error)
{
    const int bits = heif_image_get_bits_per_pixel_range(image, channels[0]);
    char name[32];
    snprintf(name, sizeof name, "%s%.0d", layout, bits == 8 ? 0 : bits);
    const enum AVPixelFormat format = av_get_pix_fmt(name);
    if (format == AV_PIX_FMT_NONE)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its pixel format (%s) is not supported; export it as PNG", name);
    DLPC_TRY(dlpc_pixels_create(pixels, format, heif_image_get_width(image, channels[0]),
                                heif_image_get_height(image, channels[0]), error));
    const AVFrame *to = *pixels;
    const AVPixFmtDescriptor *kind = av_pix_fmt_desc_get(format);

    for (int c = 0; c < FFMIN(kind->nb_components, 3); c++) {
        int stride = 0;
        const uint8_t *from = heif_image_get_plane_readonly(image, channels[c], &stride);
        const int width = AV_CEIL_RSHIFT(to->width, c ? kind->log2_chroma_w : 0);
        const int height = AV_CEIL_RSHIFT(to->height, c ? kind->log2_chroma_h : 0);
        if (!from || heif_image_get_width(image, channels[c]) < width ||
            heif_image_get_height(image, channels[c]) < height ||
            heif_image_get_bits_per_pixel_range(image, channels[c]) != bits)
            return dlpc_fail(
                error, DLPC_BAD_INPUT,
                "its planes differ in size or depth, which is not supported; export it as PNG");
        const int plane = kind->comp[c].plane;
        av_image_copy_plane(to->data[plane], to->linesize[plane], from, stride,
                            width * kind->comp[c].step, height);
    }
    return DLPC_OK;
}

/* libheif replaces a code of the stream's that it does not know, and lists that as a warning. */
static bool dropped_a_tag(const heif_file *file)
{
    struct heif_error warning;
    for (int i = 0; i < heif_image_get_decoding_warnings(file->image, 0, NULL, 0); i++)
        if (heif_image_get_decoding_warnings(file->image, i, &warning, 1) &&
            (warning.subcode == heif_suberror_Unknown_NCLX_color_primaries ||
             warning.subcode == heif_suberror_Unknown_NCLX_transfer_characteristics ||
             warning.subcode == heif_suberror_Unknown_NCLX_matrix_coefficients))
            return true;
    return false;
}

/* Without a colr box the coded stream's own tags count. Without either, libheif and libavif both
 * take it for full-range BT.601. */
static dlpc_heif_tags read_tags(const heif_file *file)
{
    dlpc_heif_tags tags = {AVCOL_PRI_UNSPECIFIED, AVCOL_TRC_UNSPECIFIED, AVCOL_SPC_UNSPECIFIED,
                           true};
    if (!dlpc_heif_read_tags(&file->properties, &tags)) {
        struct heif_color_profile_nclx *found = NULL;
        struct heif_error result = heif_image_handle_get_nclx_color_profile(file->handle, &found);
        if (result.code == heif_error_Color_profile_does_not_exist)
            result = heif_image_get_nclx_color_profile(file->image, &found);
        if (result.code == heif_error_Ok) {
            tags = (dlpc_heif_tags){found->color_primaries, found->transfer_characteristics,
                                    found->matrix_coefficients, found->full_range_flag};
            heif_nclx_color_profile_free(found);
        }
        if (dropped_a_tag(file) || (result.code != heif_error_Ok &&
                                    result.code != heif_error_Color_profile_does_not_exist))
            dlpc_warn_of_colour_tag(file->request, "coded stream");
    }
    if (tags.matrix == AVCOL_SPC_UNSPECIFIED)
        tags.matrix = AVCOL_SPC_SMPTE170M;
    return tags;
}

static dlpc_status copy_colour(const heif_file *file, dlpc_decoded *picture, dlpc_error *error)
{
    static const enum heif_channel rgb[] = {heif_channel_R, heif_channel_G, heif_channel_B};
    static const enum heif_channel ycbcr[] = {heif_channel_Y, heif_channel_Cb, heif_channel_Cr};
    static const enum heif_channel identity[] = {heif_channel_Cr, heif_channel_Y, heif_channel_Cb};
    const struct heif_image *image = file->image;
    const dlpc_heif_tags tags = read_tags(file);
    const enum heif_chroma chroma = heif_image_get_chroma_format(image);
    const bool converted = heif_image_get_colorspace(image) == heif_colorspace_RGB;
    if (converted) {
        DLPC_TRY(copy_planes(image, "gbrp", rgb, &picture->pixels, error));
    } else if (tags.matrix == AVCOL_SPC_RGB && chroma == heif_chroma_444) {
        DLPC_TRY(copy_planes(image, "gbrp", identity, &picture->pixels, error));
        picture->limited_rgb = !tags.full_range;
    } else {
        const char *layout = chroma == heif_chroma_monochrome ? "gray"
                             : chroma == heif_chroma_420      ? "yuv420p"
                             : chroma == heif_chroma_422      ? "yuv422p"
                                                              : "yuv444p";
        DLPC_TRY(copy_planes(image, layout, ycbcr, &picture->pixels, error));
    }
    AVFrame *pixels = picture->pixels; /* both libraries use the code points of ITU-T H.273 */
    pixels->color_primaries = (enum AVColorPrimaries)tags.primaries;
    pixels->color_trc = (enum AVColorTransferCharacteristic)tags.transfer;
    pixels->colorspace = (enum AVColorSpace)tags.matrix;
    pixels->color_range = tags.full_range ? AVCOL_RANGE_JPEG : AVCOL_RANGE_MPEG;
    pixels->chroma_location = AVCHROMA_LOC_CENTER;
    uint32_t across = 1;
    uint32_t down = 1;
    heif_image_get_pixel_aspect_ratio(image, &across, &down);
    dlpc_pixels_set_resolution(pixels, down, across);
    const size_t icc_bytes = heif_image_handle_get_raw_color_profile_size(file->handle);
    if (!icc_bytes)
        return DLPC_OK;
    const AVFrameSideData *icc =
        av_frame_new_side_data(pixels, AV_FRAME_DATA_ICC_PROFILE, icc_bytes);
    return icc ? check(file, heif_image_handle_get_raw_color_profile(file->handle, icc->data),
                       error)
               : dlpc_out_of_memory(error);
}

static dlpc_status copy_alpha(const heif_file *file, dlpc_decoded *picture, dlpc_error *error)
{
    static const enum heif_channel alpha[] = {heif_channel_Alpha, heif_channel_Alpha,
                                              heif_channel_Alpha};
    if (heif_image_has_channel(file->image, heif_channel_Alpha))
        DLPC_TRY(copy_planes(file->image, "gray", alpha, &picture->alpha_plane, error));
    const AVFrame *plane = picture->alpha_plane;
    if (!plane && !file->alpha_properties.count)
        return DLPC_OK;
    if (!plane || plane->width != picture->pixels->width ||
        plane->height != picture->pixels->height ||
        !dlpc_heif_alpha_fits(&file->alpha_properties, picture))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "its alpha differs from its colour in size, crop or rotation, which is "
                         "not supported; export it as PNG");
    picture->premultiplied = heif_image_handle_is_premultiplied_alpha(file->handle);
    return DLPC_OK;
}

static void release(heif_file *file)
{
    if (file->image)
        heif_image_release(file->image);
    if (file->handle)
        heif_image_handle_release(file->handle);
    if (file->context)
        heif_context_free(file->context);
    avio_closep(&file->boxes);
    dlpc_buffer_free(&file->content);
}

/* From version 1.21, libheif converts the planes and tags them as sRGB unless told otherwise. */
static dlpc_status decode_as_stored(heif_file *file, dlpc_error *error)
{
    struct heif_decoding_options *options = heif_decoding_options_alloc();
    if (!options)
        return dlpc_out_of_memory(error);
    options->ignore_transformations = true;
    struct heif_color_profile_nclx *stored = NULL;
#if LIBHEIF_HAVE_VERSION(1, 23, 0)
    options->output_image_nclx_profile_passthrough = true;
#elif LIBHEIF_HAVE_VERSION(1, 21, 0)
    if (heif_image_handle_get_nclx_color_profile(file->handle, &stored).code == heif_error_Ok)
        options->output_image_nclx_profile = stored;
#endif
    const struct heif_error result = heif_decode_image(
        file->handle, &file->image, heif_colorspace_undefined, heif_chroma_undefined, options);
    heif_decoding_options_free(options);
    if (stored)
        heif_nclx_color_profile_free(stored);
    return check(file, result, error);
}

/* Version 1.19 demands the tracks of a file that lists the brand of a sequence. */
static void cancel_sequence_brand(const dlpc_buffer *content)
{
    const size_t first_brand = 8;
    for (size_t at = first_brand; at + 4 <= content->bytes && at < AV_RB32(content->data); at += 4)
        if (AV_RL32(content->data + at) == MKTAG('m', 's', 'f', '1'))
            AV_WL32(content->data + at, MKTAG('m', 'i', 'f', '1'));
}

static dlpc_status decode(heif_file *file, dlpc_error *error)
{
    DLPC_TRY(dlpc_input_read_whole(&file->content, file->request, error));
    DLPC_TRY(dlpc_avio_open(&file->boxes, file->request->path, error));
    dlpc_heif_still_properties(&file->properties, &file->alpha_properties, file->boxes);
    /* Even when it is told to ignore them, version 1.15 transforms the alpha, and drops it if the
     * two would then differ in size. */
    dlpc_heif_cancel_transforms(&file->properties, &file->content);
    dlpc_heif_cancel_transforms(&file->alpha_properties, &file->content);
    cancel_sequence_brand(&file->content);
    file->context = heif_context_alloc();
    if (!file->context)
        return dlpc_out_of_memory(error);
    const struct heif_error result = heif_context_read_from_memory_without_copy(
        file->context, file->content.data, file->content.bytes, NULL);
    DLPC_TRY(check(file, result, error));
    DLPC_TRY(
        check(file, heif_context_get_primary_image_handle(file->context, &file->handle), error));
    DLPC_TRY(dlpc_check_picture_size(heif_image_handle_get_ispe_width(file->handle),
                                     heif_image_handle_get_ispe_height(file->handle), error));
    return decode_as_stored(file, error);
}

static dlpc_status read_primary(heif_file *file, dlpc_decoded *picture, dlpc_error *error)
{
    DLPC_TRY(decode(file, error));
    const int pictures = heif_context_get_number_of_top_level_images(file->context);
    if (pictures > 1)
        dlpc_warn(
            file->request->observer, DLPC_WARN_LAYERS_IGNORED,
            "%s: it holds %d pictures, and only the primary one is used; export the others as PNG",
            file->request->path, pictures);
    DLPC_TRY(copy_colour(file, picture, error));
    dlpc_heif_apply_transforms(&file->properties, picture);
    return copy_alpha(file, picture, error);
}

/* This loads the decoders, which then stay for the rest of the process. */
static void start_library(void)
{
    heif_init(NULL);
}

dlpc_status dlpc_read_heif(const dlpc_input_request *request, dlpc_decoded *picture,
                           dlpc_error *error)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_library);
    heif_file file = {.request = request};
    const dlpc_status status = read_primary(&file, picture, error);
    release(&file);
    return status;
}

#endif
