/* Keeps FFmpeg from printing, and learns from its log what it reports nowhere else. */
#ifndef DLPC_SOURCE_VIDEO_FFMPEG_LOG_H
#define DLPC_SOURCE_VIDEO_FFMPEG_LOG_H

#include "dlpc/error.h"

#include <libavcodec/avcodec.h>
#include <stdatomic.h>
#include <stdbool.h>

/* FFmpeg has one log for the whole process, so this silences every use of it. */
void dlpc_ffmpeg_log_capture(void);

/* FFmpeg reports a picture that is too large as invalid data. Call this after a failure: it fails,
 * with the numbers, if FFmpeg has refused such a size on this thread since the capture call. */
dlpc_status dlpc_ffmpeg_log_check_size(dlpc_error *error);

/* Frame threads can lose the flag that marks a picture with concealed damage: before FFmpeg 6.1 as
 * a rule, and since then on a busy machine. FFV1 never sets it. A watch finds those pictures all
 * the same. */
typedef struct dlpc_damage_watch {
    atomic_int_fast64_t first_packet; /* the earliest with concealed damage */
} dlpc_damage_watch;

/* Call before opening the decoder. */
void dlpc_damage_watch_attach(dlpc_damage_watch *watch, AVCodecContext *codec);

/* Call before sending each packet, with rising numbers; -1 for one that is allowed to fail. */
void dlpc_damage_watch_number(AVCodecContext *codec, AVPacket *packet, int64_t number);

bool dlpc_damage_watch_saw(dlpc_damage_watch *watch, const AVFrame *frame);

#endif
