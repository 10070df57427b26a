/* Decodes a demuxer's stream, in display order, and stops at the first damaged picture. */
#ifndef DLPC_SOURCE_VIDEO_DECODER_H
#define DLPC_SOURCE_VIDEO_DECODER_H

#include "source/video/demuxer.h"
#include "source/video/ffmpeg_log.h"

/* Start from {0}, and close it after success or failure. */
typedef struct dlpc_video_decoder {
    dlpc_demuxer *demuxer;
    AVCodecContext *codec;
    AVPacket *packet;
    dlpc_damage_watch watch;
    int64_t packets;   /* sent since the start or a seek */
    int64_t entry_pts; /* of the first of them */
    int read_result;   /* why the packets ended */
    int64_t frames;    /* the number of the next one */
} dlpc_video_decoder;

dlpc_status dlpc_video_decoder_open(dlpc_video_decoder *decoder, dlpc_demuxer *demuxer,
                                    uint32_t threads, dlpc_error *error);
void dlpc_video_decoder_close(dlpc_video_decoder *decoder);

/* Gives a new frame, or NULL at the end. */
dlpc_status dlpc_video_decoder_next(dlpc_video_decoder *decoder, AVFrame **frame,
                                    dlpc_error *error);

/* Moves on to the last key frame at or before `timestamp`. Returns false, having changed nothing,
 * unless the file's index has one after the packets read so far. */
bool dlpc_video_decoder_skip_to(dlpc_video_decoder *decoder, int64_t timestamp);

#endif
