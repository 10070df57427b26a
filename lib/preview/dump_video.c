/* The preview as an MP4 file: H.264 in 4:2:0, which every player opens. */
#include "preview/dump.h"

#include "base/error.h"
#include "dlpc/output.h"
#include "preview/view.h"
#include "preview/yuv.h"

#include <errno.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>

enum {
    MAX_VIDEO_PIXELS = 4096 * 2304, /* H.264 level 5.2, where hardware decoders end */
    IO_BYTES = 65536,
};

/* FFmpeg 7 made the write callback's bytes const. */
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t io_byte;
#else
typedef uint8_t io_byte;
#endif

typedef struct video {
    const dlpc_dump_request *request;
    dlpc_error *error;
    bool write_failed; /* `error` says why */
    dlpc_output *output;
    AVFormatContext *file;
    dlpc_encoder encoder;
    dlpc_run run;
    dlpc_mirrors mirrors;
    dlpc_view view;
} video;

static int write_bytes(void *opaque, io_byte *data, int bytes)
{
    video *self = opaque;
    self->write_failed =
        self->write_failed ||
        dlpc_output_write(self->output, data, (size_t)bytes, self->error) != DLPC_OK ||
        dlpc_output_flush(self->output, self->error) != DLPC_OK;
    return self->write_failed ? AVERROR(EIO) : bytes;
}

static int64_t seek_to(void *opaque, int64_t offset, int whence)
{
    FILE *stream = dlpc_output_stream(((video *)opaque)->output);
    if (whence & AVSEEK_SIZE)
        return AVERROR(ENOSYS);
    return fseeko(stream, offset, whence & ~AVSEEK_FORCE) == 0 ? ftello(stream) : AVERROR(errno);
}

static dlpc_status check(const video *self, int result)
{
    if (self->write_failed)
        return DLPC_CANNOT_WRITE;
    if (result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(self->error);
    if (result < 0)
        return dlpc_fail(self->error, DLPC_CANNOT_WRITE,
                         "%s: FFmpeg cannot write the video: %s; give -o a folder to get PNG files",
                         self->request->output, av_err2str(result));
    return DLPC_OK;
}

static int open_encoder(video *self, double fps)
{
    /* An FFmpeg built without x264 still has its own MPEG-4 encoder. */
    const AVCodec *x264 = avcodec_find_encoder_by_name("libx264");
    const AVCodec *chosen = x264 ? x264 : avcodec_find_encoder(AV_CODEC_ID_MPEG4);
    if (!chosen)
        return AVERROR_ENCODER_NOT_FOUND;
    if (!dlpc_encoder_allocate(&self->encoder, chosen))
        return AVERROR(ENOMEM);
    AVCodecContext *codec = self->encoder.codec;
    codec->width = (int)(self->view.raster.width + 1) / 2 * 2;
    codec->height = (int)(self->view.raster.height + 1) / 2 * 2;
    codec->sample_aspect_ratio = (AVRational){1, 1};
    codec->framerate = av_d2q(fps > 0 ? fps : 1, 60000); /* a stock image's stills have no rate */
    codec->time_base = av_inv_q(codec->framerate);
    codec->pix_fmt = AV_PIX_FMT_YUV420P;
    codec->color_range = AVCOL_RANGE_MPEG;
    codec->colorspace = AVCOL_SPC_BT709;
    codec->color_primaries = AVCOL_PRI_BT709;
    codec->color_trc = AVCOL_TRC_IEC61966_2_1;
    codec->chroma_sample_location = AVCHROMA_LOC_CENTER;
    codec->thread_count = (int)self->request->threads;
    codec->flags |= AV_CODEC_FLAG_GLOBAL_HEADER;
    if (x264) {
        av_opt_set(codec->priv_data, "preset", "veryfast", 0);
        av_opt_set(codec->priv_data, "crf", "12", 0);
    } else {
        codec->flags |= AV_CODEC_FLAG_QSCALE;
        codec->global_quality = self->encoder.frame->quality = 2 * FF_QP2LAMBDA;
    }
    return avcodec_open2(codec, chosen, NULL);
}

static int open_file(video *self)
{
    int result = avformat_alloc_output_context2(&self->file, NULL, "mp4", NULL);
    if (result < 0)
        return result;
    uint8_t *block = av_malloc(IO_BYTES);
    if (block)
        self->file->pb = avio_alloc_context(block, IO_BYTES, 1, self, NULL, write_bytes, seek_to);
    if (!self->file->pb)
        av_free(block);
    AVStream *stream = self->file->pb ? avformat_new_stream(self->file, NULL) : NULL;
    if (!stream)
        return AVERROR(ENOMEM);
    self->file->flags |= AVFMT_FLAG_CUSTOM_IO | AVFMT_FLAG_BITEXACT;
    stream->time_base = self->encoder.codec->time_base;
    stream->avg_frame_rate = self->encoder.codec->framerate;
    result = avcodec_parameters_from_context(stream->codecpar, self->encoder.codec);
    return result < 0 ? result : avformat_write_header(self->file, NULL);
}

/* A NULL frame drains the encoder. */
static int send_frame(video *self, const AVFrame *frame)
{
    AVCodecContext *codec = self->encoder.codec;
    AVPacket *packet = self->encoder.packet;
    int result = avcodec_send_frame(codec, frame);
    while (result >= 0) {
        result = avcodec_receive_packet(codec, packet);
        if (result == AVERROR(EAGAIN) || result == AVERROR_EOF)
            return 0;
        if (result < 0)
            break;
        packet->duration = 1;
        av_packet_rescale_ts(packet, codec->time_base, self->file->streams[0]->time_base);
        result = av_interleaved_write_frame(self->file, packet);
    }
    return result;
}

static int send_run(video *self)
{
    dlpc_mirrors_expose(&self->mirrors, self->run.planes.data);
    int result = dlpc_encoder_load(&self->encoder, &self->view.raster);
    for (uint32_t i = 0; result >= 0 && i < self->run.frames; i++) {
        self->encoder.frame->pts = self->run.first + i - self->request->first_frame;
        result = send_frame(self, self->encoder.frame);
    }
    return result;
}

static dlpc_status record(video *self, dlpc_image *image, dlpc_observer *observer)
{
    const dlpc_dump_request *request = self->request;
    const dlpc_image_info *info = dlpc_image_describe(image);
    DLPC_TRY(dlpc_mirrors_init(&self->mirrors, &info->settings.part.array,
                               dlpc_sequence_of_clip(image, request->clip), self->error));
    DLPC_TRY(dlpc_view_open(&self->view, &self->mirrors, &info->settings, request->zoom, 1,
                            self->error));
    const dlpc_screen *screen = &self->view.screen;
    if (request->zoom > 1 && (uint64_t)screen->width * screen->height > MAX_VIDEO_PIXELS)
        return dlpc_fail(
            self->error, DLPC_BAD_USAGE,
            "%s: players cannot show %u x %u pixels; lower --zoom, or give -o a folder",
            request->output, screen->width, screen->height);
    DLPC_TRY(dlpc_output_open(&self->output, request->output, self->error));
    DLPC_TRY(check(self, open_encoder(self, info->clips[request->clip].fps)));
    DLPC_TRY(check(self, open_file(self)));
    for (dlpc_runs runs = dlpc_runs_of(image, request); dlpc_runs_remain(&runs);) {
        DLPC_TRY(dlpc_runs_take(&runs, &self->run, self->error));
        DLPC_TRY(check(self, send_run(self)));
        dlpc_progress(observer, "Drawing", runs.next - request->first_frame, request->frames);
    }
    DLPC_TRY(check(self, send_frame(self, NULL)));
    DLPC_TRY(check(self, av_write_trailer(self->file)));
    return dlpc_output_commit(&self->output, false, self->error);
}

dlpc_status dlpc_dump_video(dlpc_image *image, const dlpc_dump_request *request,
                            dlpc_observer *observer, dlpc_error *error)
{
    video self = {.request = request, .error = error};
    const dlpc_status status = record(&self, image, observer);
    AVIOContext *io = self.file ? self.file->pb : NULL;
    avformat_free_context(self.file);
    if (io)
        av_freep(&io->buffer);
    avio_context_free(&io);
    dlpc_output_discard(&self.output);
    dlpc_encoder_free(&self.encoder);
    dlpc_view_close(&self.view);
    dlpc_mirrors_free(&self.mirrors);
    dlpc_buffer_free(&self.run.planes);
    return status;
}
