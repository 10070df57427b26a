#include "source/video/decoder.h"

#include "base/error.h"

#include <libavutil/cpu.h>
#include <string.h>

enum {
    MAX_THREADS = 4 /* each holds pictures of its own, and more would outrun the packer */
};

/* FFmpeg's own VP8 and VP9 decoders drop alpha. */
static const AVCodec *find_decoder(const AVStream *stream)
{
    const enum AVCodecID id = stream->codecpar->codec_id;
    const AVDictionaryEntry *alpha = av_dict_get(stream->metadata, "alpha_mode", NULL, 0);
    if (alpha && strcmp(alpha->value, "0") != 0 && (id == AV_CODEC_ID_VP8 || id == AV_CODEC_ID_VP9))
        return avcodec_find_decoder_by_name(id == AV_CODEC_ID_VP8 ? "libvpx" : "libvpx-vp9");
    return avcodec_find_decoder(id);
}

/* Streams of these codecs are often cut in the middle of a group of pictures. */
static bool is_mpeg(enum AVCodecID id)
{
    return id == AV_CODEC_ID_H264 || id == AV_CODEC_ID_HEVC || id == AV_CODEC_ID_MPEG4 ||
           id == AV_CODEC_ID_MPEG2VIDEO || id == AV_CODEC_ID_MPEG1VIDEO;
}

static void configure(dlpc_video_decoder *self, uint32_t threads)
{
    AVCodecContext *codec = self->codec;
    const int processors = av_cpu_count();
    const int wanted = threads ? (int)threads : processors + (processors > 1);
    codec->thread_count = dlpc_demuxer_is_picture(self->demuxer) ? 1 : FFMIN(wanted, MAX_THREADS);
    codec->pkt_timebase = self->demuxer->stream->time_base;
    codec->max_pixels = DLPC_MAX_PICTURE_PIXELS + (DLPC_MAX_PICTURE_PIXELS >> 3); /* with padding */
    codec->flags |= AV_CODEC_FLAG_BITEXACT;
    codec->idct_algo = FF_IDCT_SIMPLE;
    /* Decoders that conceal damage report it anyway, and AV_EF_EXPLODE would make them fail at
     * harmless flaws too. */
    const bool conceals = is_mpeg(codec->codec_id) && codec->codec_id != AV_CODEC_ID_HEVC;
    codec->err_recognition = AV_EF_CRCCHECK | (conceals ? 0 : AV_EF_EXPLODE);
    /* Without this, a stream that does not state its reordering loses an early B-frame. */
    if (codec->codec_id == AV_CODEC_ID_H264)
        codec->strict_std_compliance = FF_COMPLIANCE_STRICT;
    dlpc_damage_watch_attach(&self->watch, codec);
}

dlpc_status dlpc_video_decoder_open(dlpc_video_decoder *decoder, dlpc_demuxer *demuxer,
                                    uint32_t threads, dlpc_error *error)
{
    const AVCodecParameters *parameters = demuxer->stream->codecpar;
    const AVCodec *implementation = find_decoder(demuxer->stream);
    if (!implementation)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this FFmpeg has no decoder for its video (%s); export it as H.264, or as "
                         "ProRes 4444 for transparency",
                         avcodec_get_name(parameters->codec_id));
    decoder->demuxer = demuxer;
    decoder->packet = av_packet_alloc();
    decoder->codec = avcodec_alloc_context3(implementation);
    if (!decoder->packet || !decoder->codec ||
        avcodec_parameters_to_context(decoder->codec, parameters) < 0)
        return dlpc_out_of_memory(error);
    configure(decoder, threads);
    const int result = avcodec_open2(decoder->codec, implementation, NULL);
    if (result == AVERROR(ENOMEM) || result == AVERROR(EAGAIN)) /* the latter: no more threads */
        return dlpc_out_of_memory(error);
    DLPC_TRY(dlpc_ffmpeg_log_check_size(error));
    return result < 0 ? dlpc_fail_damaged(error, 0, av_err2str(result)) : DLPC_OK;
}

void dlpc_video_decoder_close(dlpc_video_decoder *decoder)
{
    avcodec_free_context(&decoder->codec);
    av_packet_free(&decoder->packet);
}

static int read_from_key_frame(dlpc_video_decoder *self)
{
    for (;; av_packet_unref(self->packet)) {
        const int result = dlpc_demuxer_read(self->demuxer, self->packet);
        if (result < 0 || self->packets || self->packet->flags & AV_PKT_FLAG_KEY ||
            !is_mpeg(self->codec->codec_id))
            return result;
    }
}

/* Sends one packet. After the last, or at damage, it starts to drain the pictures held back. */
static int feed(dlpc_video_decoder *self)
{
    AVPacket *packet = self->packet;
    if (self->read_result < 0)
        return AVERROR_EOF;
    self->read_result = read_from_key_frame(self);
    if (self->read_result < 0)
        return avcodec_send_packet(self->codec, NULL);
    if (!self->packets)
        self->entry_pts = packet->pts;
    /* What is shown before the first key frame may refer to pictures that were cut off. */
    const bool leading = packet->pts != AV_NOPTS_VALUE && packet->pts < self->entry_pts;
    dlpc_damage_watch_number(self->codec, packet, leading ? -1 : self->packets);
    self->packets++;
    const int result = avcodec_send_packet(self->codec, packet);
    av_packet_unref(packet);
    return result;
}

static int receive(dlpc_video_decoder *self, AVFrame *frame)
{
    int result = avcodec_receive_frame(self->codec, frame);
    while (result == AVERROR(EAGAIN)) {
        result = feed(self);
        if (result < 0)
            break;
        result = avcodec_receive_frame(self->codec, frame);
    }
    if (result == 0 && dlpc_damage_watch_saw(&self->watch, frame))
        return AVERROR_INVALIDDATA;
    return result == AVERROR_EOF && self->read_result < 0 ? self->read_result : result;
}

static dlpc_status explain(const dlpc_video_decoder *self, int result, dlpc_error *error)
{
    DLPC_TRY(dlpc_ffmpeg_log_check_size(error));
    if (result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (result == AVERROR_PATCHWELCOME || result == AVERROR(ENOSYS))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "frame %lld is corrupt, or uses a feature of %s that this FFmpeg lacks; "
                         "export it as H.264 or PNG",
                         (long long)self->frames, avcodec_get_name(self->codec->codec_id));
    const bool in_container = result == self->read_result;
    return dlpc_fail_damaged(error, self->frames,
                             in_container ? "the data breaks off there" : "it does not decode");
}

dlpc_status dlpc_video_decoder_next(dlpc_video_decoder *decoder, AVFrame **frame, dlpc_error *error)
{
    *frame = av_frame_alloc();
    if (!*frame)
        return dlpc_out_of_memory(error);
    const int result = receive(decoder, *frame);
    if (result == 0) {
        decoder->frames++;
        return DLPC_OK;
    }
    av_frame_free(frame);
    return result == AVERROR_EOF ? DLPC_OK : explain(decoder, result, error);
}

bool dlpc_video_decoder_skip_to(dlpc_video_decoder *decoder, int64_t timestamp)
{
    const dlpc_demuxer *demuxer = decoder->demuxer;
    AVStream *stream = demuxer->stream;
    /* MP4's index lists every frame, so frames keep their true numbers in messages. */
    if (!dlpc_demuxer_is(demuxer, "mov") || decoder->read_result < 0)
        return false;
    const int key = av_index_search_timestamp(stream, timestamp, AVSEEK_FLAG_BACKWARD);
    if (key <= decoder->packets ||
        av_seek_frame(demuxer->format, stream->index, timestamp, AVSEEK_FLAG_BACKWARD) < 0)
        return false;
    avcodec_flush_buffers(decoder->codec);
    atomic_store(&decoder->watch.first_packet, INT64_MAX);
    decoder->packets = 0;
    decoder->frames = key;
    return true;
}
