#include "preview/dump/movie.h"

#include "base/error.h"
#include "formats/ihex/guard.h"
#include "preview/render/yuv.h"
#include "source/video/ffmpeg_log.h"

#include <errno.h>
#include <libavformat/avformat.h>
#include <libavutil/avstring.h>
#include <libavutil/opt.h>
#include <sys/stat.h>

enum {
    IO_BYTES = 65536
};

/* FFmpeg 7 made the write callback's bytes const. */
#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t io_byte;
#else
typedef uint8_t io_byte;
#endif

struct dlpc_movie {
    dlpc_movie_format format;
    dlpc_output *output;
    dlpc_error write_error;
    AVFormatContext *file;
    dlpc_yuv_encoder encoder;
    int64_t frames;
};

static int write_bytes(void *opaque, io_byte *data, int bytes)
{
    dlpc_movie *self = opaque;
    const bool written =
        dlpc_output_write(self->output, data, (size_t)bytes, &self->write_error) == DLPC_OK &&
        dlpc_output_flush(self->output, &self->write_error) == DLPC_OK;
    return written ? bytes : AVERROR(EIO);
}

static int64_t seek_to(void *opaque, int64_t offset, int whence)
{
    FILE *stream = dlpc_output_stream(((dlpc_movie *)opaque)->output);
    if (whence & AVSEEK_SIZE)
        return AVERROR(ENOSYS);
    return fseeko(stream, offset, whence & ~AVSEEK_FORCE) == 0 ? ftello(stream) : AVERROR(errno);
}

static dlpc_status check(const dlpc_movie *self, int result, dlpc_error *error)
{
    if (self->write_error.status != DLPC_OK) {
        *error = self->write_error;
        return error->status;
    }
    if (result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (result < 0)
        return dlpc_fail(error, DLPC_CANNOT_WRITE,
                         "%s: FFmpeg cannot write the video: %s; use a build of it with libx264",
                         self->format.path, av_err2str(result));
    return DLPC_OK;
}

static int open_encoder(dlpc_movie *self)
{
    /* An FFmpeg built without x264 still has its own MPEG-4 encoder. */
    const AVCodec *x264 = avcodec_find_encoder_by_name("libx264");
    const AVCodec *chosen = x264 ? x264 : avcodec_find_encoder(AV_CODEC_ID_MPEG4);
    if (!chosen)
        return AVERROR_ENCODER_NOT_FOUND;
    if (!dlpc_yuv_encoder_allocate(&self->encoder, chosen))
        return AVERROR(ENOMEM);
    AVCodecContext *codec = self->encoder.codec;
    codec->width = (int)(self->format.width + 1) / 2 * 2;
    codec->height = (int)(self->format.height + 1) / 2 * 2;
    codec->sample_aspect_ratio = (AVRational){1, 1};
    codec->framerate = av_d2q(self->format.fps, 60000);
    codec->time_base = av_inv_q(codec->framerate);
    codec->pix_fmt = AV_PIX_FMT_YUV420P;
    codec->color_range = AVCOL_RANGE_MPEG;
    codec->colorspace = AVCOL_SPC_BT709;
    codec->color_primaries = AVCOL_PRI_BT709;
    codec->color_trc = AVCOL_TRC_IEC61966_2_1;
    codec->chroma_sample_location = AVCHROMA_LOC_CENTER;
    codec->thread_count = (int)self->format.threads;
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

static int open_file(dlpc_movie *self)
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
static int send_frame(dlpc_movie *self, const AVFrame *frame)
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

static bool has_tag(const AVFormatContext *file, const char *key)
{
    return av_dict_get(file->metadata, key, NULL, 0) ||
           av_dict_get(file->streams[0]->metadata, key, NULL, 0);
}

/* A preview from any release is one stream with the sRGB curve, and names neither its encoder nor
 * its date. Cameras and editing programs write at least one of those. */
static bool is_preview(const AVFormatContext *file)
{
    return file->nb_streams == 1 &&
           file->streams[0]->codecpar->color_trc == AVCOL_TRC_IEC61966_2_1 &&
           !has_tag(file, "encoder") && !has_tag(file, "creation_time");
}

/* A preview may replace an earlier one, but not a designer's video. */
static dlpc_status check_replaceable(const char *path, dlpc_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return DLPC_OK;
    char *url = av_asprintf("file:%s", path);
    if (!url)
        return dlpc_out_of_memory(error);
    AVFormatContext *file = NULL;
    dlpc_ffmpeg_log_capture();
    const bool foreign = avformat_open_input(&file, url, av_find_input_format("mp4"), NULL) == 0 &&
                         !is_preview(file);
    avformat_close_input(&file);
    av_free(url);
    if (foreign)
        return dlpc_fail(error, DLPC_BAD_USAGE,
                         "%s: this video is not an earlier preview, and the output would replace "
                         "it; give the output another name",
                         path);
    return DLPC_OK;
}

dlpc_status dlpc_movie_open(dlpc_movie **movie, dlpc_outputs *outputs,
                            const dlpc_movie_format *format, dlpc_error *error)
{
    dlpc_movie *self = *movie = calloc(1, sizeof *self);
    if (!self)
        return dlpc_out_of_memory(error);
    self->format = *format;
    dlpc_status status = check_replaceable(format->path, error);
    if (status == DLPC_OK)
        status =
            dlpc_outputs_open(outputs, &self->output, format->path, DLPC_OUTPUT_PREVIEW, error);
    if (status == DLPC_OK)
        status = check(self, open_encoder(self), error);
    if (status == DLPC_OK)
        status = check(self, open_file(self), error);
    if (status != DLPC_OK)
        dlpc_movie_close(movie);
    return status;
}

dlpc_status dlpc_movie_add(dlpc_movie *movie, dlpc_raster *raster, uint32_t repeats,
                           dlpc_error *error)
{
    int result = dlpc_yuv_encoder_load(&movie->encoder, raster);
    for (uint32_t i = 0; result >= 0 && i < repeats; i++) {
        movie->encoder.frame->pts = movie->frames++;
        result = send_frame(movie, movie->encoder.frame);
    }
    return check(movie, result, error);
}

dlpc_status dlpc_movie_finish(dlpc_movie *movie, dlpc_error *error)
{
    const int result = send_frame(movie, NULL);
    return check(movie, result < 0 ? result : av_write_trailer(movie->file), error);
}

void dlpc_movie_close(dlpc_movie **movie)
{
    dlpc_movie *self = *movie;
    if (!self)
        return;
    AVIOContext *io = self->file ? self->file->pb : NULL;
    avformat_free_context(self->file);
    if (io)
        av_freep(&io->buffer);
    avio_context_free(&io);
    dlpc_yuv_encoder_free(&self->encoder);
    free(self);
    *movie = NULL;
}
