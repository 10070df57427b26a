/* What the video and JPEG encoders share: an sRGB raster as an FFmpeg frame. */
#ifndef DLPC_PREVIEW_RENDER_YUV_H
#define DLPC_PREVIEW_RENDER_YUV_H

#include "preview/render/raster.h"

#include <libavcodec/avcodec.h>

/* Start from {0}. The caller sets `codec` up, with 4:2:0 or 4:4:4 pixels, and opens it. */
typedef struct dlpc_yuv_encoder {
    AVCodecContext *codec;
    AVFrame *frame;
    AVPacket *packet;
} dlpc_yuv_encoder;

/* Returns false when out of memory. Free the encoder either way. */
bool dlpc_yuv_encoder_allocate(dlpc_yuv_encoder *encoder, const AVCodec *codec);
void dlpc_yuv_encoder_free(dlpc_yuv_encoder *encoder);

/* Fills `frame` in the codec's matrix and range. The codec's size may be the raster's rounded up to
 * even numbers. Returns an FFmpeg error code, or 0. */
int dlpc_yuv_encoder_load(dlpc_yuv_encoder *encoder, dlpc_raster *raster);

#endif
