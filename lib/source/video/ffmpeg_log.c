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
#define PACKET_NUMBER(holder) ((holder)->reordered_opaque)
#define SET_PACKET_NUMBER(codec, number) ((codec)->reordered_opaque = (number))
#define TELLS_OF_DAMAGE(format) (strstr(format, "concealing") || strstr(format, "CRC mismatch"))
#define FFV1_THREADS (FF_THREAD_FRAME | FF_THREAD_SLICE)
#else
/* Only FFV1 still needs the watch. With no frame threads, its log is about the next picture. */
#define TELLS_OF_DAMAGE(format) strstr(format, "slice CRC mismatch")
#define FFV1_THREADS FF_THREAD_SLICE
#define PACKET_NUMBER(holder) ((void)(holder), INT64_C(0))
#define SET_PACKET_NUMBER(codec, number) ((void)(codec), (void)(number))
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
    const int64_t packet = PACKET_NUMBER(codec);
    if (codec->log_level_offset != WATCHED || packet < 0 || !TELLS_OF_DAMAGE(format))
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
    if (codec->codec_id == AV_CODEC_ID_FFV1)
        codec->thread_type = FFV1_THREADS;
}

void dlpc_damage_watch_number(AVCodecContext *codec, int64_t packet)
{
    SET_PACKET_NUMBER(codec, packet);
}

bool dlpc_damage_watch_saw(dlpc_damage_watch *watch, const AVFrame *frame)
{
    return frame->decode_error_flags || frame->flags & AV_FRAME_FLAG_CORRUPT ||
           PACKET_NUMBER(frame) >= atomic_load(&watch->first_packet);
}
