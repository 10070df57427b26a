/* The packets of a file's video stream. FFmpeg gets to see this one file and nothing else. */
#ifndef DLPC_SOURCE_VIDEO_DEMUXER_H
#define DLPC_SOURCE_VIDEO_DEMUXER_H

#include "source/input.h"
#include "source/video/mp4.h"

#include <libavformat/avformat.h>

/* Start from {0}, and close it after success or failure. */
typedef struct dlpc_demuxer {
    AVIOContext *file;
    AVFormatContext *format;
    AVStream *stream;
    int64_t damage_offset;
    int64_t read_bytes; /* up to the end of the last packet */
    int64_t video_read_bytes;
    double video_read_s;
    double others_read_s; /* over all other streams */
    dlpc_mp4_facts mp4;   /* all 0 for other formats */
} dlpc_demuxer;

/* Opens a local file to read, whatever its name holds. Close it with avio_closep. */
dlpc_status dlpc_avio_open(AVIOContext **file, const char *path, dlpc_error *error);

dlpc_status dlpc_demuxer_open(dlpc_demuxer *demuxer, const dlpc_input_request *request,
                              dlpc_error *error);
void dlpc_demuxer_close(dlpc_demuxer *demuxer);

/* Whether the format is one of a list of FFmpeg's names, separated by commas. */
bool dlpc_demuxer_is(const dlpc_demuxer *demuxer, const char *names);

/* Whether a file of this format that holds one picture is a still. */
bool dlpc_demuxer_is_picture(const dlpc_demuxer *demuxer);

/* Whether it is FLV, and has the size that its header states. */
bool dlpc_demuxer_is_whole_flv(const dlpc_demuxer *demuxer);

/* The stream's length as the file states it, or 0. */
double dlpc_demuxer_length_s(const dlpc_demuxer *demuxer);

/* NULL when the stream has none. */
const uint8_t *dlpc_demuxer_side_data(const dlpc_demuxer *demuxer, enum AVPacketSideDataType type,
                                      size_t *bytes);

/* Returns 0, AVERROR_EOF at the true end, or another of FFmpeg's codes at damage. */
int dlpc_demuxer_read(dlpc_demuxer *demuxer, AVPacket *packet);

#endif
