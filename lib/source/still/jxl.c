/* Reads JPEG XL, still or animated, through libjxl, which also turns the picture upright. */
#include "base/error.h"
#include "source/input.h"

#ifdef DLPC_HAVE_LIBJXL

#include <fcntl.h>
#include <jxl/decode.h>
#include <jxl/version.h>
#include <stdio.h>
#include <unistd.h>

#define DCI_GAMMA 2.6

/* Before version 0.9, the calls about colour took a pixel format that they did not use. */
#if JPEGXL_MAJOR_VERSION == 0 && JPEGXL_MINOR_VERSION < 9
#define OF_PIXELS(decoder) decoder, NULL, JXL_COLOR_PROFILE_TARGET_DATA
#else
#define OF_PIXELS(decoder) decoder, JXL_COLOR_PROFILE_TARGET_DATA
#endif

typedef struct jxl_input {
    dlpc_input input;
    dlpc_buffer file;
    JxlDecoder *decoder;
    JxlBasicInfo info;
    JxlFrameHeader frame;
    uint32_t index;
    double shown_s;
} jxl_input;

static dlpc_status fail_to_decode(const jxl_input *self, dlpc_error *error)
{
    return dlpc_fail_undecodable(error, self->index, "libjxl", "it does not decode");
}

static dlpc_status read_profile(const jxl_input *self, AVFrame *pixels, dlpc_error *error)
{
    size_t bytes = 0;
    if (JxlDecoderGetICCProfileSize(OF_PIXELS(self->decoder), &bytes) != JXL_DEC_SUCCESS)
        return dlpc_fail_undecodable(error, self->index, "libjxl",
                                     "its colour space is unreadable");
    const AVFrameSideData *icc = av_frame_new_side_data(pixels, AV_FRAME_DATA_ICC_PROFILE, bytes);
    if (!icc || JxlDecoderGetColorAsICCProfile(OF_PIXELS(self->decoder), icc->data, bytes) !=
                    JXL_DEC_SUCCESS)
        return dlpc_out_of_memory(error);
    return DLPC_OK;
}

static dlpc_status describe_colour(const jxl_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    JxlColorEncoding colour;
    if (JxlDecoderGetColorAsEncodedProfile(OF_PIXELS(self->decoder), &colour) != JXL_DEC_SUCCESS)
        return read_profile(self, picture->pixels, error);
    if (colour.transfer_function == JXL_TRANSFER_FUNCTION_GAMMA)
        dlpc_colorimetry_set_gamma(&picture->calibration, 1 / colour.gamma);
    else if (colour.transfer_function == JXL_TRANSFER_FUNCTION_DCI)
        dlpc_colorimetry_set_gamma(&picture->calibration, DCI_GAMMA);
    else /* a code point of ITU-T H.273 */
        picture->pixels->color_trc = (enum AVColorTransferCharacteristic)colour.transfer_function;
    picture->pixels->color_primaries = AVCOL_PRI_BT709; /* unless the calibration says otherwise */
    if (colour.color_space != JXL_COLOR_SPACE_RGB ||
        (colour.primaries == JXL_PRIMARIES_SRGB && colour.white_point == JXL_WHITE_POINT_D65))
        return DLPC_OK;
    const double *points[4] = {colour.primaries_red_xy, colour.primaries_green_xy,
                               colour.primaries_blue_xy, colour.white_point_xy};
    for (int i = 0; i < 4; i++)
        memcpy(picture->calibration.xy[i], points[i], sizeof picture->calibration.xy[i]);
    return DLPC_OK;
}

static dlpc_status provide_pixels(const jxl_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    static const enum AVPixelFormat formats[4] = {AV_PIX_FMT_GRAY16, AV_PIX_FMT_YA16,
                                                  AV_PIX_FMT_RGB48, AV_PIX_FMT_RGBA64};
    const uint32_t channels =
        (self->info.num_color_channels == 1 ? 1U : 3U) + (self->info.alpha_bits > 0);
    av_frame_free(&picture->pixels);
    DLPC_TRY(dlpc_pixels_create(&picture->pixels, formats[channels - 1], self->info.xsize,
                                self->info.ysize, error));
    const AVFrame *pixels = picture->pixels;
    const size_t stride = (size_t)pixels->linesize[0];
    const JxlPixelFormat format = {channels, JXL_TYPE_UINT16, JXL_NATIVE_ENDIAN, stride};
    if (JxlDecoderSetImageOutBuffer(self->decoder, &format, pixels->data[0],
                                    stride * self->info.ysize) != JXL_DEC_SUCCESS)
        return fail_to_decode(self, error);
    return DLPC_OK;
}

static dlpc_status check_header(jxl_input *self, dlpc_error *error)
{
    JxlDecoderGetBasicInfo(self->decoder, &self->info);
    for (size_t i = 0; i < self->info.num_extra_channels; i++) {
        JxlExtraChannelInfo channel;
        if (JxlDecoderGetExtraChannelInfo(self->decoder, i, &channel) == JXL_DEC_SUCCESS &&
            channel.type == JXL_CHANNEL_BLACK)
            return dlpc_fail(error, DLPC_BAD_INPUT,
                             "CMYK in JPEG XL is not supported; export it as RGB, or as PNG");
    }
    return dlpc_check_picture_size(self->info.xsize, self->info.ysize, error);
}

static dlpc_status finish_picture(jxl_input *self, dlpc_decoded *picture, dlpc_error *error)
{
    if (!picture->pixels)
        return fail_to_decode(self, error);
    const JxlAnimationHeader *clock = &self->info.animation;
    const bool timed = self->info.have_animation && clock->tps_numerator;
    self->shown_s += dlpc_shown_delay_s(
        timed ? (double)self->frame.duration * clock->tps_denominator / clock->tps_numerator : 0);
    picture->end_s = self->shown_s;
    picture->still = self->index++ == 0 && self->frame.is_last;
    picture->premultiplied = self->info.alpha_premultiplied;
    return describe_colour(self, picture, error);
}

/* Some builds of libjxl trace each failure on standard error, and have no switch for that. The
 * stream's lock holds back what other threads print meanwhile, so none of it is lost. */
static JxlDecoderStatus process_silently(JxlDecoder *decoder)
{
    flockfile(stderr);
    fflush(stderr);
    const int flags = fcntl(STDERR_FILENO, F_GETFD);
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    const int sink = saved < 0 ? -1 : open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (sink >= 0) {
        dup2(sink, STDERR_FILENO);
        close(sink);
    }
    const JxlDecoderStatus status = JxlDecoderProcessInput(decoder);
    fflush(stderr);
    if (saved >= 0) {
        dup2(saved, STDERR_FILENO);
        fcntl(STDERR_FILENO, F_SETFD, flags);
        close(saved);
    }
    funlockfile(stderr);
    return status;
}

static dlpc_status next_picture(dlpc_input *input, dlpc_decoded *picture, dlpc_error *error)
{
    jxl_input *self = (jxl_input *)input;
    if (self->frame.is_last)
        return DLPC_OK;
    for (;;) {
        switch (process_silently(self->decoder)) {
        case JXL_DEC_BASIC_INFO:
            DLPC_TRY(check_header(self, error));
            break;
        case JXL_DEC_FRAME:
            JxlDecoderGetFrameHeader(self->decoder, &self->frame);
            break;
        case JXL_DEC_NEED_IMAGE_OUT_BUFFER:
            DLPC_TRY(provide_pixels(self, picture, error));
            break;
        case JXL_DEC_FULL_IMAGE:
            return finish_picture(self, picture, error);
        case JXL_DEC_NEED_MORE_INPUT:
            return dlpc_fail_damaged(error, self->index, "the file ends early");
        default:
            return fail_to_decode(self, error);
        }
    }
}

static void release_jxl(dlpc_input *input)
{
    jxl_input *self = (jxl_input *)input;
    JxlDecoderDestroy(self->decoder);
    dlpc_buffer_free(&self->file);
}

dlpc_status dlpc_open_jxl(dlpc_input **input, const dlpc_input_request *request, dlpc_error *error)
{
    jxl_input *self = dlpc_input_create(input, sizeof *self, request, next_picture, release_jxl);
    if (!self)
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_input_read_whole(&self->file, request, error));
    self->decoder = JxlDecoderCreate(NULL);
    const int events = JXL_DEC_BASIC_INFO | JXL_DEC_FRAME | JXL_DEC_FULL_IMAGE;
    if (!self->decoder || JxlDecoderSubscribeEvents(self->decoder, events) != JXL_DEC_SUCCESS ||
        JxlDecoderSetInput(self->decoder, self->file.data, self->file.bytes) != JXL_DEC_SUCCESS)
        return dlpc_out_of_memory(error);
    return DLPC_OK;
}

#endif
