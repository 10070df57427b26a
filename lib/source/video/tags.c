#include "source/video/tags.h"

#include "base/error.h"

#include <libavutil/dovi_meta.h>
#include <libavutil/pixdesc.h>

/* These mean the same among the primaries, the transfers and the matrices of ITU-T H.273. */
enum {
    CODE_UNSPECIFIED = 2,
    CODE_RESERVED = 3,
    MAX_CODE = 255,
};

enum {
    DOLBY_HEVC_IPT_PROFILE = 5,
    DOLBY_AV1_PROFILE = 10, /* from this one on, a base layer compatible with nothing is IPT */
};

dlpc_status dlpc_video_check_colour(const dlpc_demuxer *demuxer, dlpc_error *error)
{
    size_t bytes = 0;
    const AVDOVIDecoderConfigurationRecord *dolby =
        (const AVDOVIDecoderConfigurationRecord *)dlpc_demuxer_side_data(
            demuxer, AV_PKT_DATA_DOVI_CONF, &bytes);
    if (dolby &&
        (dolby->dv_profile == DOLBY_HEVC_IPT_PROFILE ||
         (dolby->dv_profile >= DOLBY_AV1_PROFILE && !dolby->dv_bl_signal_compatibility_id)))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it is Dolby Vision of profile %d, whose colours only Dolby's own "
                         "processing restores; export it as SDR, HDR10 or HLG",
                         dolby->dv_profile);
    return DLPC_OK;
}

static bool is_rgb(const AVFrame *frame)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(frame->format);
    return format && format->flags & AV_PIX_FMT_FLAG_RGB;
}

/* A writer that says nothing may leave 0, which is reserved or, for the matrix, means RGB. */
static uint32_t choose_tag(uint32_t coded, uint32_t container)
{
    const bool silent = !container || container == CODE_UNSPECIFIED;
    if (!coded || coded == CODE_UNSPECIFIED)
        return silent ? CODE_UNSPECIFIED : FFMIN(container, MAX_CODE);
    return coded == CODE_RESERVED && !silent ? FFMIN(container, MAX_CODE) : coded;
}

dlpc_status dlpc_video_inherit_tags(const dlpc_demuxer *demuxer, dlpc_range range, AVFrame *frame,
                                    dlpc_error *error)
{
    const AVCodecParameters *tags = demuxer->stream->codecpar;
    /* FFmpeg drops the codes in an MP4 that it does not know, and those must be warned of. */
    const dlpc_mp4_facts *mp4 = &demuxer->mp4;
    /* VP8 has no tags of its own, though its decoders fill them in. */
    if (tags->codec_id == AV_CODEC_ID_VP8 && tags->color_space != AVCOL_SPC_UNSPECIFIED)
        frame->colorspace = AVCOL_SPC_UNSPECIFIED;
    frame->colorspace =
        choose_tag(frame->colorspace, mp4->has_colour ? mp4->matrix : tags->color_space);
    frame->color_primaries = choose_tag(frame->color_primaries,
                                        mp4->has_colour ? mp4->primaries : tags->color_primaries);
    frame->color_trc =
        choose_tag(frame->color_trc, mp4->has_colour ? mp4->transfer : tags->color_trc);
    if (frame->color_range == AVCOL_RANGE_UNSPECIFIED || tags->color_range == AVCOL_RANGE_JPEG)
        frame->color_range = tags->color_range;
    if (range == DLPC_RANGE_LIMITED && !dlpc_demuxer_is_picture(demuxer))
        frame->color_range = AVCOL_RANGE_MPEG;
    frame->sample_aspect_ratio =
        av_guess_sample_aspect_ratio(demuxer->format, demuxer->stream, frame);
    if (av_frame_get_side_data(frame, AV_FRAME_DATA_ICC_PROFILE))
        return DLPC_OK;
    size_t bytes = 0;
    const uint8_t *icc = dlpc_demuxer_side_data(demuxer, AV_PKT_DATA_ICC_PROFILE, &bytes);
    return dlpc_pixels_set_profile(frame, icc, bytes, error);
}

/* The range of a still comes from its own header. */
bool dlpc_video_is_limited_rgb(const dlpc_demuxer *demuxer, const AVFrame *frame)
{
    return frame->color_range == AVCOL_RANGE_MPEG && is_rgb(frame) &&
           !dlpc_demuxer_is_picture(demuxer);
}
