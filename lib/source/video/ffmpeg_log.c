#include "source/video/ffmpeg_log.h"

#include "source/decoded.h"

#include <pthread.h>
#include <string.h>

/* The log's callback gets contexts from anywhere in the process. Ours carry this mark in a field
 * that only the log uses. */
enum {
    WATCHED = 0x444C50
};

#if LIBAVCODEC_VERSION_INT < AV_VERSION_INT(60, 31, 100)
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
#define PACKET_OF_FRAME(frame) ((frame)->reordered_opaque)
#define PACKET_IN_WORK(codec) ((codec)->reordered_opaque)
#define SET_PACKET_NUMBER(codec, packet, number) \
    ((void)(packet), (codec)->reordered_opaque = (number))
#define CRC_DAMAGE "CRC mismatch"
#define FFV1_THREADS (FF_THREAD_FRAME | FF_THREAD_SLICE)

static void pass_numbers_on(AVCodecContext *codec)
{
    (void)codec;
}
#else
#define PACKET_OF_FRAME(frame) ((int64_t)(intptr_t)(frame)->opaque)
#define PACKET_IN_WORK(codec) packet_in_work
#define SET_PACKET_NUMBER(codec, packet, number) \
    ((void)(codec), (packet)->opaque = (void *)(intptr_t)(number))
#define CRC_DAMAGE "slice CRC mismatch"
/* FFV1 logs from its slice threads. With no frame threads, that is about the next picture. */
#define FFV1_THREADS FF_THREAD_SLICE

/* The thread that asks for a picture's buffer is the one that later conceals damage in it. */
static _Thread_local int64_t packet_in_work;

static int get_buffer(AVCodecContext *codec, AVFrame *frame, int flags)
{
    packet_in_work = PACKET_OF_FRAME(frame);
    return avcodec_default_get_buffer2(codec, frame, flags);
}

static void pass_numbers_on(AVCodecContext *codec)
{
    codec->flags |= AV_CODEC_FLAG_COPY_OPAQUE;
    codec->get_buffer2 = get_buffer;
}
#endif

static _Thread_local unsigned refused_size[2];

static void on_log(void *context, int level, const char *format, va_list arguments)
{
    (void)level;
    static const char too_large[] = "Picture size %ux%u ";
    if (!strncmp(format, too_large, sizeof too_large - 1)) {
        refused_size[0] = va_arg(arguments, unsigned);
        refused_size[1] = va_arg(arguments, unsigned);
    }
    if (!context || *(const AVClass **)context != avcodec_get_class())
        return;
    const AVCodecContext *codec = context;
    const int64_t packet = PACKET_IN_WORK(codec);
    if (codec->log_level_offset != WATCHED || packet < 0 ||
        !(strstr(format, "concealing") || strstr(format, CRC_DAMAGE)))
        return;
    dlpc_damage_watch *watch = codec->opaque;
    int_fast64_t first = atomic_load(&watch->first_packet);
    while (packet < first && !atomic_compare_exchange_weak(&watch->first_packet, &first, packet))
        continue;
}

static void set_callback(void)
{
    av_log_set_callback(on_log);
}

void dlpc_ffmpeg_log_capture(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, set_callback);
    refused_size[0] = refused_size[1] = 0;
}

dlpc_status dlpc_ffmpeg_log_check_size(dlpc_error *error)
{
    return dlpc_check_picture_size((int)refused_size[0], (int)refused_size[1], error);
}

void dlpc_damage_watch_attach(dlpc_damage_watch *watch, AVCodecContext *codec)
{
    atomic_init(&watch->first_packet, INT64_MAX);
    codec->opaque = watch;
    codec->log_level_offset = WATCHED;
    pass_numbers_on(codec);
    if (codec->codec_id == AV_CODEC_ID_FFV1)
        codec->thread_type = FFV1_THREADS;
}

void dlpc_damage_watch_number(AVCodecContext *codec, AVPacket *packet, int64_t number)
{
    SET_PACKET_NUMBER(codec, packet, number);
}

bool dlpc_damage_watch_saw(dlpc_damage_watch *watch, const AVFrame *frame)
{
    return frame->decode_error_flags || frame->flags & AV_FRAME_FLAG_CORRUPT ||
           PACKET_OF_FRAME(frame) >= atomic_load(&watch->first_packet);
}
