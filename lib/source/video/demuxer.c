#include "source/video/demuxer.h"

#include "base/error.h"
#include "source/video/ffmpeg_log.h"
#include "source/video/framing.h"

#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <stdlib.h>
#include <string.h>

/* Self-contained formats only: playlists and the like would open other files or URLs. */
static const char VIDEO_FORMATS[] =
    "mov,matroska,avi,apng,mpegts,mpeg,mxf,flv,asf,ogg,nut,ivf,obu,av1,h264,hevc,vvc,m4v,"
    "mpegvideo,vc1,h263,yuv4mpegpipe,dv,dnxhd,dirac,mjpeg,swf,rm,ico,flic,bink,wtv,gxf";
/* The headers of these formats give all that the decoder needs, so no packets are probed. */
static const char DESCRIBED_FORMATS[] = "mov,matroska,apng";

enum {
    TARGA_HEADER_BYTES = 18
};

static bool is_picture_format(const AVInputFormat *format)
{
    return strstr(format->name, "_pipe") || !strcmp(format->name, "image2pipe");
}

bool dlpc_demuxer_is(const dlpc_demuxer *demuxer, const char *names)
{
    return av_match_list(demuxer->format->iformat->name, names, ',') > 0;
}

bool dlpc_demuxer_is_picture(const dlpc_demuxer *demuxer)
{
    return is_picture_format(demuxer->format->iformat) || dlpc_demuxer_is(demuxer, "apng,ico");
}

static int refuse_to_open(AVFormatContext *format, AVIOContext **file, const char *url, int flags,
                          AVDictionary **options)
{
    (void)format;
    (void)file;
    (void)url;
    (void)flags;
    (void)options;
    return AVERROR(EPERM);
}

/* Targa has no signature, so this goes by what its header's fields may be. */
static bool is_targa(const uint8_t *head)
{
    const int type = head[2] & ~8; /* 8: run-length coded */
    const int bits = head[16];
    const int map_bits = head[7];
    /* A picture of true colour or grey may have a colour map too, which it does not use. */
    const bool mapped = head[1] == 1 && (type == 1 || map_bits == 15 || map_bits == 16 ||
                                         map_bits == 24 || map_bits == 32);
    return type >= 1 && type <= 3 && (mapped || (!head[1] && type != 1)) && AV_RL16(head + 12) &&
           AV_RL16(head + 14) && (bits == 15 || (bits && bits <= 32 && bits % 8 == 0)) &&
           head[17] < 64;
}

/* FFmpeg refuses a colour map of over 256 entries, even one that the picture does not use. */
static int drop_unused_targa_map(AVPacket *packet)
{
    if (packet->size < TARGA_HEADER_BYTES || !packet->data[1] || (packet->data[2] & ~8) == 1)
        return 0;
    const int map_at = TARGA_HEADER_BYTES + packet->data[0];
    const int map_bytes = AV_RL16(packet->data + 5) * ((packet->data[7] + 7) / 8);
    const int rest_bytes = packet->size - map_at - map_bytes;
    const int result = rest_bytes > 0 ? av_packet_make_writable(packet) : AVERROR_INVALIDDATA;
    if (result < 0) {
        av_packet_unref(packet);
        return result;
    }
    memmove(packet->data + map_at, packet->data + map_at + map_bytes, (size_t)rest_bytes);
    av_shrink_packet(packet, map_at + rest_bytes);
    packet->data[1] = 0; /* no map, and so no first entry, length or depth */
    memset(packet->data + 3, 0, 5);
    return 0;
}

static dlpc_status recognise(dlpc_demuxer *self, const uint8_t *head, const AVInputFormat **format,
                             dlpc_error *error)
{
    /* With no name to go by, FFmpeg goes by content. */
    const int score = av_probe_input_buffer2(self->file, format, "", NULL, 0, 0);
    if (score == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (score < AVPROBE_SCORE_MAX && is_targa(head)) {
        *format = av_find_input_format("image2pipe");
        self->format->video_codec_id = AV_CODEC_ID_TARGA;
    } else if (score < 0) {
        *format = NULL;
    }
    if (*format &&
        (is_picture_format(*format) || av_match_list((*format)->name, VIDEO_FORMATS, ',') > 0))
        return DLPC_OK;
    if (*format && score > AVPROBE_SCORE_RETRY)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it has no video stream that can be packed (it is %s; cover art does not "
                         "count); give a video or a picture",
                         (*format)->long_name ? (*format)->long_name : (*format)->name);
    return dlpc_fail(error, DLPC_BAD_INPUT,
                     "not a video or picture of a known kind, or its beginning is damaged; export "
                     "it as MP4 or PNG");
}

static dlpc_status open_format(dlpc_demuxer *self, dlpc_error *error)
{
    uint8_t head[TARGA_HEADER_BYTES] = {0};
    avio_read(self->file, head, sizeof head);
    avio_seek(self->file, 0, SEEK_SET);
    const AVInputFormat *format = NULL;
    DLPC_TRY(recognise(self, head, &format, error));
    self->damage_offset = dlpc_first_damage(self->file, format->name);
    const int64_t rewound = avio_seek(self->file, 0, SEEK_SET);
    /* FFmpeg would read all of an MP4's fragments ahead, and fail before the first frame. */
    if (av_match_name("mov", format->name) && self->damage_offset < avio_size(self->file))
        self->file->seekable = 0;
    AVDictionary *options = NULL;
    av_dict_set(&options, "flv_full_metadata", "1", 0); /* for the file's size */
    const int result =
        rewound < 0 ? (int)rewound : avformat_open_input(&self->format, "", format, &options);
    av_dict_free(&options);
    if (result == AVERROR(ENOMEM))
        return dlpc_out_of_memory(error);
    if (result < 0)
        DLPC_TRY(dlpc_ffmpeg_log_check_size(error));
    if (result < 0 && self->damage_offset == DLPC_INTACT && dlpc_mp4_has_brand(self->file, "mif1"))
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "this FFmpeg cannot read this HEIF or AVIF picture; export it as PNG");
    if (result < 0)
        return dlpc_fail_damaged(error, 0, "its header or index is missing or unreadable");
    return DLPC_OK;
}

static void read_boxes(dlpc_demuxer *self, const dlpc_input_request *request)
{
    const int64_t position = avio_tell(self->file);
    self->mp4 = dlpc_mp4_read_facts(self->file, (uint32_t)self->stream->id);
    avio_seek(self->file, position, SEEK_SET);
    if (self->mp4.alpha_layer)
        dlpc_warn(request->observer, DLPC_WARN_ALPHA_IGNORED,
                  "%s: its transparency is a separate layer, which is ignored; export PNG or "
                  "ProRes 4444",
                  request->path);
}

/* Prefers a stream of several pictures, then the default one, then the largest. Cover art and
 * anything that is not video get -1. */
static int64_t rank(const AVStream *stream)
{
    const int artwork = AV_DISPOSITION_ATTACHED_PIC | AV_DISPOSITION_TIMED_THUMBNAILS;
    const AVCodecParameters *codec = stream->codecpar;
    if (codec->codec_type != AVMEDIA_TYPE_VIDEO || stream->disposition & artwork)
        return -1;
    const int64_t pixels = FFMIN((int64_t)codec->width * codec->height, INT32_MAX);
    return (int64_t)(stream->nb_frames != 1) << 33 |
           (int64_t)(stream->disposition & AV_DISPOSITION_DEFAULT) << 32 | FFMAX(pixels, 0);
}

static dlpc_status check_sizes(const AVFormatContext *format, dlpc_error *error)
{
    for (unsigned i = 0; i < format->nb_streams; i++) {
        const AVCodecParameters *codec = format->streams[i]->codecpar;
        if (rank(format->streams[i]) >= 0)
            DLPC_TRY(dlpc_check_picture_size(codec->width, codec->height, error));
    }
    return DLPC_OK;
}

static dlpc_status choose_stream(dlpc_demuxer *self, dlpc_error *error)
{
    AVFormatContext *format = self->format;
    DLPC_TRY(check_sizes(format, error));
    if (!is_picture_format(format->iformat) && !dlpc_demuxer_is(self, DESCRIBED_FORMATS)) {
        const int result = avformat_find_stream_info(format, NULL);
        if (result < 0)
            return dlpc_fail_damaged(error, 0, av_err2str(result));
        DLPC_TRY(check_sizes(format, error));
    }
    for (unsigned i = 0; i < format->nb_streams; i++)
        if (rank(format->streams[i]) > (self->stream ? rank(self->stream) : -1))
            self->stream = format->streams[i];
    if (!self->stream && self->damage_offset != DLPC_INTACT)
        return dlpc_fail_damaged(error, 0, "its header is incomplete");
    if (!self->stream)
        return dlpc_fail(error, DLPC_BAD_INPUT,
                         "it has no video stream, only audio or other data (cover art does not "
                         "count); give a video or a picture");
    for (unsigned i = 0; i < format->nb_streams && dlpc_demuxer_is(self, "mov"); i++)
        if (format->streams[i] != self->stream)
            format->streams[i]->discard = AVDISCARD_ALL;
    return DLPC_OK;
}

dlpc_status dlpc_avio_open(AVIOContext **file, const char *path, dlpc_error *error)
{
    /* The prefix keeps a name with a colon from being taken for a URL. */
    char *url = av_asprintf("file:%s", path);
    const int result = url ? avio_open(file, url, AVIO_FLAG_READ) : AVERROR(ENOMEM);
    av_free(url);
    if (result < 0)
        return dlpc_fail(error, DLPC_BAD_INPUT, "cannot open it: %s; check the name",
                         av_err2str(result));
    return DLPC_OK;
}

dlpc_status dlpc_demuxer_open(dlpc_demuxer *demuxer, const dlpc_input_request *request,
                              dlpc_error *error)
{
    dlpc_ffmpeg_log_capture();
    DLPC_TRY(dlpc_avio_open(&demuxer->file, request->path, error));
    demuxer->format = avformat_alloc_context();
    if (!demuxer->format)
        return dlpc_out_of_memory(error);
    demuxer->format->pb = demuxer->file;
    demuxer->format->io_open = refuse_to_open;
    demuxer->format->protocol_whitelist = av_strdup("none");
    if (!demuxer->format->protocol_whitelist)
        return dlpc_out_of_memory(error);
    DLPC_TRY(open_format(demuxer, error));
    DLPC_TRY(choose_stream(demuxer, error));
    if (dlpc_demuxer_is(demuxer, "mov"))
        read_boxes(demuxer, request);
    return DLPC_OK;
}

void dlpc_demuxer_close(dlpc_demuxer *demuxer)
{
    /* Without the flag, a context that was never opened would close our file itself. */
    if (demuxer->format)
        demuxer->format->flags |= AVFMT_FLAG_CUSTOM_IO;
    avformat_close_input(&demuxer->format);
    avio_closep(&demuxer->file);
}

double dlpc_demuxer_length_s(const dlpc_demuxer *demuxer)
{
    const AVFormatContext *format = demuxer->format;
    const AVStream *stream = demuxer->stream;
    if (dlpc_demuxer_is(demuxer, "mov") && stream->duration > 0)
        return (double)stream->duration * av_q2d(stream->time_base);
    if (format->duration <= 0 ||
        (!dlpc_demuxer_is(demuxer, DESCRIBED_FORMATS) &&
         format->duration_estimation_method == AVFMT_DURATION_FROM_BITRATE))
        return 0;
    return (double)format->duration / AV_TIME_BASE;
}

const uint8_t *dlpc_demuxer_side_data(const dlpc_demuxer *demuxer, enum AVPacketSideDataType type,
                                      size_t *bytes)
{
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 100)
    const AVCodecParameters *codec = demuxer->stream->codecpar;
    const AVPacketSideData *side =
        av_packet_side_data_get(codec->coded_side_data, codec->nb_coded_side_data, type);
    *bytes = side ? side->size : 0;
    return side ? side->data : NULL;
#else
    return av_stream_get_side_data(demuxer->stream, type, bytes);
#endif
}

bool dlpc_demuxer_is_whole_flv(const dlpc_demuxer *demuxer)
{
    const AVDictionaryEntry *size = av_dict_get(demuxer->format->metadata, "filesize", NULL, 0);
    return dlpc_demuxer_is(demuxer, "flv") && size &&
           strtoll(size->value, NULL, 10) == avio_size(demuxer->file);
}

static bool ended_early(const dlpc_demuxer *self)
{
    const int64_t size = avio_size(self->file);
    if (self->damage_offset != DLPC_INTACT || self->file->error)
        return true;
    if (dlpc_demuxer_is(self, "mov")) {
        const int samples = avformat_index_get_entries_count(self->stream);
        const AVIndexEntry *last = avformat_index_get_entry(self->stream, samples - 1);
        return last && last->pos + last->size > size;
    }
    if (dlpc_demuxer_is(self, "yuv4mpegpipe"))
        return self->read_bytes + 12 < size; /* a position may lie before the packet's header */
    const double slack_s = 0.25;
    return dlpc_demuxer_is(self, "flv,mxf,asf") && !dlpc_demuxer_is_whole_flv(self) &&
           fmax(self->video_read_s, self->others_read_s) + slack_s < dlpc_demuxer_length_s(self);
}

static void note_progress(dlpc_demuxer *self, const AVPacket *packet)
{
    const int64_t time = packet->pts != AV_NOPTS_VALUE ? packet->pts : packet->dts;
    const double tick_s = av_q2d(self->format->streams[packet->stream_index]->time_base);
    const bool video = packet->stream_index == self->stream->index;
    if (packet->pos >= 0)
        self->read_bytes = packet->pos + packet->size;
    if (video)
        self->video_read_bytes = self->read_bytes;
    double *read_s = video ? &self->video_read_s : &self->others_read_s;
    if (time != AV_NOPTS_VALUE)
        *read_s = fmax(*read_s, ((double)time + (double)packet->duration) * tick_s);
}

int dlpc_demuxer_read(dlpc_demuxer *demuxer, AVPacket *packet)
{
    for (;; av_packet_unref(packet)) {
        const int result = av_read_frame(demuxer->format, packet);
        if (result == AVERROR(EAGAIN) && !avio_feof(demuxer->file))
            continue;
        if (result < 0)
            return result == AVERROR_EOF && ended_early(demuxer) ? AVERROR_INVALIDDATA : result;
        note_progress(demuxer, packet);
        if (packet->stream_index != demuxer->stream->index || !packet->size)
            continue;
        if (!(packet->flags & AV_PKT_FLAG_CORRUPT) && demuxer->read_bytes <= demuxer->damage_offset)
            return demuxer->format->video_codec_id == AV_CODEC_ID_TARGA
                       ? drop_unused_targa_map(packet)
                       : 0;
        av_packet_unref(packet);
        return AVERROR_INVALIDDATA;
    }
}
