#include "preview/report/jpeg.h"

#include "base/error.h"
#include "preview/render/yuv.h"

enum {
    QUANTISER = 4 /* on FFmpeg's scale, from 2 for the best picture to 31 for the smallest */
};

static int encode(dlpc_yuv_encoder *encoder, dlpc_raster *raster)
{
    const AVCodec *mjpeg = avcodec_find_encoder(AV_CODEC_ID_MJPEG);
    if (!mjpeg)
        return AVERROR_ENCODER_NOT_FOUND;
    if (!dlpc_yuv_encoder_allocate(encoder, mjpeg))
        return AVERROR(ENOMEM);
    AVCodecContext *codec = encoder->codec;
    codec->width = (int)raster->width;
    codec->height = (int)raster->height;
    codec->pix_fmt = AV_PIX_FMT_YUVJ444P; /* thin coloured lines on black need all their chroma */
    codec->color_range = AVCOL_RANGE_JPEG;
    codec->colorspace = AVCOL_SPC_BT470BG;
    codec->time_base = (AVRational){1, 25};
    codec->flags |= AV_CODEC_FLAG_QSCALE;
    codec->global_quality = encoder->frame->quality = QUANTISER * FF_QP2LAMBDA;
    int result = avcodec_open2(codec, mjpeg, NULL);
    if (result >= 0)
        result = dlpc_yuv_encoder_load(encoder, raster);
    if (result >= 0)
        result = avcodec_send_frame(codec, encoder->frame);
    if (result >= 0)
        result = avcodec_send_frame(codec, NULL);
    return result < 0 ? result : avcodec_receive_packet(codec, encoder->packet);
}

dlpc_status dlpc_raster_to_jpeg(dlpc_raster *raster, dlpc_buffer *jpeg, dlpc_error *error)
{
    dlpc_yuv_encoder encoder = {0};
    const int result = encode(&encoder, raster);
    jpeg->bytes = 0;
    if (result >= 0)
        dlpc_buffer_append(jpeg, encoder.packet->data, (size_t)encoder.packet->size);
    dlpc_yuv_encoder_free(&encoder);
    if (jpeg->failed || result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (result < 0)
        return dlpc_fail(
            error, DLPC_CANNOT_WRITE,
            "FFmpeg cannot write a JPEG picture: %s; use a build with its mjpeg encoder",
            av_err2str(result));
    return DLPC_OK;
}
