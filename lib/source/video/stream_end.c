#include "source/video/stream_end.h"

#include "source/video/framing.h"

#include <libavutil/parseutils.h>

/* The last packet of sound may not state its duration, or count the encoder's delay. */
#define OTHER_STREAM_SLACK_S 0.25

enum {
    AVI_EMPTY_CHUNK_BYTES = 8
};

/* The file's length is that of its longest stream, so it is the video's if the others end early. */
static double file_end_s(const dlpc_demuxer *demuxer, double others_end_s)
{
    const double end_s = (double)demuxer->format->duration / AV_TIME_BASE;
    return others_end_s <= 0 || others_end_s + OTHER_STREAM_SLACK_S < end_s ? end_s : 0;
}

/* A writer that cannot seek leaves the segment's size open, and can only guess its duration. */
static bool has_final_header(AVIOContext *file)
{
    dlpc_file_span whole = {0, avio_size(file)};
    while (whole.at < whole.end && avio_seek(file, whole.at, SEEK_SET) >= 0) {
        const int64_t id = dlpc_read_ebml_number(file);
        const int64_t bytes = dlpc_read_ebml_number(file);
        if (id < 0 || bytes < 0 || id == DLPC_EBML_SEGMENT)
            return id >= 0 && bytes >= 0;
        whole.at = avio_tell(file) + bytes;
    }
    return false;
}

/* FFmpeg and mkvmerge give each track's length in a tag. */
static double matroska_end_s(const dlpc_demuxer *demuxer)
{
    if (!has_final_header(demuxer->file))
        return 0;
    const AVDictionaryEntry *tag = av_dict_get(demuxer->stream->metadata, "DURATION", NULL, 0);
    int64_t tagged_us = 0;
    if (!tag || av_parse_time(&tagged_us, tag->value, 1) < 0 ||
        tagged_us > demuxer->format->duration + AV_TIME_BASE / 1000)
        tagged_us = 0;
    return fmax((double)tagged_us / AV_TIME_BASE, file_end_s(demuxer, demuxer->others_read_s));
}

static double mp4_end_s(const dlpc_demuxer *demuxer)
{
    /* The header of an animated AVIF counts its repeats. */
    if (dlpc_mp4_has_brand(demuxer->file, "avis") || dlpc_mp4_has_brand(demuxer->file, "msf1"))
        return 0;
    return fmax(demuxer->mp4.track_s, demuxer->format->nb_streams == 1 ? demuxer->mp4.movie_s : 0);
}

/* FFmpeg skips empty chunks, but the header counts them. A header that was written to a pipe has
 * more than the rest of the file could hold. */
static double avi_length_s(const dlpc_demuxer *demuxer)
{
    const AVStream *stream = demuxer->stream;
    const double missing =
        (double)stream->nb_frames - demuxer->video_read_s / av_q2d(stream->time_base);
    const double rest_bytes = (double)(avio_size(demuxer->file) - demuxer->video_read_bytes);
    return round(missing) * AVI_EMPTY_CHUNK_BYTES <= rest_bytes
               ? (double)stream->nb_frames * av_q2d(stream->time_base)
               : 0;
}

double dlpc_stream_end_s(const dlpc_demuxer *demuxer, double origin_ticks)
{
    if (dlpc_demuxer_is(demuxer, "avi"))
        return avi_length_s(demuxer);
    const AVStream *stream = demuxer->stream;
    const double origin_s = fmax(origin_ticks * av_q2d(stream->time_base), 0);
    if (dlpc_demuxer_is(demuxer, "matroska"))
        return matroska_end_s(demuxer) - origin_s;
    if (dlpc_demuxer_is_whole_flv(demuxer))
        return file_end_s(demuxer, demuxer->others_read_s) - origin_s;
    if (dlpc_demuxer_is(demuxer, "ivf"))
        return dlpc_walk_ivf(demuxer->file).held_until_ticks * av_q2d(stream->time_base) - origin_s;
    /* Theora codes a repeat as an empty packet, and the last page's position counts those. */
    if (dlpc_demuxer_is(demuxer, "ogg") && stream->duration > 0)
        return (double)stream->duration * av_q2d(stream->time_base) - origin_s;
    /* With B-frames, FFmpeg 5.1 gives all packets of an MP4 the same duration. */
    if (dlpc_demuxer_is(demuxer, "mov") && stream->nb_frames)
        return fmax(dlpc_demuxer_length_s(demuxer), mp4_end_s(demuxer) - origin_s);
    return 0;
}
