/* The conversion is done here and not by FFmpeg, because the raster comes a row at a time, and an
 * odd size needs its last row or column repeated. */
#include "preview/render/yuv.h"

#include <libavutil/pixdesc.h>
#include <stdlib.h>
#include <string.h>

typedef struct matrix {
    float kr;
    float kb;
    float black;
    float luma_scale;
    float chroma_scale;
} matrix;

static const float neutral_chroma = 128;
static const matrix bt709_limited = {0.2126F, 0.0722F, 16, 219 / 255.0F, 224 / 255.0F};
static const matrix bt601_full = {0.299F, 0.114F, 0, 1, 1};

bool dlpc_yuv_encoder_allocate(dlpc_yuv_encoder *encoder, const AVCodec *codec)
{
    *encoder =
        (dlpc_yuv_encoder){avcodec_alloc_context3(codec), av_frame_alloc(), av_packet_alloc()};
    if (!encoder->codec || !encoder->frame || !encoder->packet)
        return false;
    encoder->codec->flags |= AV_CODEC_FLAG_BITEXACT;
    /* Pushes the codec's messages below any level that is printed. */
    encoder->codec->log_level_offset = 2 * AV_LOG_TRACE;
    return true;
}

void dlpc_yuv_encoder_free(dlpc_yuv_encoder *encoder)
{
    avcodec_free_context(&encoder->codec);
    av_frame_free(&encoder->frame);
    av_packet_free(&encoder->packet);
}

static uint8_t to_code(float value)
{
    const float raised = value + 0.5F;
    return (uint8_t)(raised > 255 ? 255 : raised);
}

/* Writes a row's luma, and adds its B - Y and R - Y to the sums of their chroma samples. */
static void convert_row(const matrix *m, const uint8_t *rgb, uint32_t rgb_width, uint32_t width,
                        int chroma_shift, uint8_t *luma, float *sums)
{
    for (uint32_t x = 0; x < width; x++) {
        const uint8_t *pixel = rgb + (size_t)(x < rgb_width ? x : rgb_width - 1) * 3;
        const float red = pixel[0];
        const float green = pixel[1];
        const float blue = pixel[2];
        const float y = green + m->kr * (red - green) + m->kb * (blue - green);
        luma[x] = to_code(m->black + m->luma_scale * y);
        float *sum = sums + (size_t)(x >> chroma_shift) * 2;
        sum[0] += blue - y;
        sum[1] += red - y;
    }
}

static void store_chroma(const matrix *m, const float *sums, int chroma_shift, AVFrame *frame,
                         int row)
{
    const float weight = m->chroma_scale / (float)(1 << 2 * chroma_shift) / 2;
    const float scale[2] = {weight / (1 - m->kb), weight / (1 - m->kr)};
    for (int i = 0; i < 2; i++) {
        uint8_t *chroma = frame->data[1 + i] + (ptrdiff_t)row * frame->linesize[1 + i];
        for (int x = 0; x < frame->width >> chroma_shift; x++)
            chroma[x] = to_code(neutral_chroma + scale[i] * sums[2 * x + i]);
    }
}

static int prepare_frame(AVFrame *frame, const AVCodecContext *codec)
{
    if (frame->data[0])
        return av_frame_make_writable(frame);
    frame->format = codec->pix_fmt;
    frame->width = codec->width;
    frame->height = codec->height;
    frame->color_range = codec->color_range;
    frame->colorspace = codec->colorspace;
    return av_frame_get_buffer(frame, 0);
}

int dlpc_yuv_encoder_load(dlpc_yuv_encoder *encoder, dlpc_raster *raster)
{
    AVFrame *frame = encoder->frame;
    const matrix *m = encoder->codec->colorspace == AVCOL_SPC_BT709 ? &bt709_limited : &bt601_full;
    const int chroma_shift = av_pix_fmt_desc_get(encoder->codec->pix_fmt)->log2_chroma_w;
    const int result = prepare_frame(frame, encoder->codec);
    if (result < 0)
        return result;
    float *sums = calloc((size_t)frame->width, 2 * sizeof *sums);
    if (!sums)
        return AVERROR(ENOMEM);
    for (int y = 0; y < frame->height; y++) {
        const uint32_t from = (uint32_t)y < raster->height ? (uint32_t)y : raster->height - 1;
        convert_row(m, raster->row(raster, from), raster->width, (uint32_t)frame->width,
                    chroma_shift, frame->data[0] + (ptrdiff_t)y * frame->linesize[0], sums);
        if ((y & chroma_shift) == chroma_shift) {
            store_chroma(m, sums, chroma_shift, frame, y >> chroma_shift);
            memset(sums, 0, (size_t)frame->width * 2 * sizeof *sums);
        }
    }
    free(sums);
    return 0;
}
