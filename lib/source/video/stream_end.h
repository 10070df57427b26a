/* When a video stream ends by its container's account. A last picture that is held may have no
 * duration of its own: empty packets follow it, or only a header tells of the time. */
#ifndef DLPC_SOURCE_VIDEO_STREAM_END_H
#define DLPC_SOURCE_VIDEO_STREAM_END_H

#include "source/video/demuxer.h"

/* In seconds after the timestamp `origin_ticks`, or 0. Call it once all packets have been read. */
double dlpc_stream_end_s(const dlpc_demuxer *demuxer, double origin_ticks);

#endif
