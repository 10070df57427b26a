/* The colour tags of a video's frames, from the coded stream, the container and the settings. */
#ifndef DLPC_SOURCE_VIDEO_TAGS_H
#define DLPC_SOURCE_VIDEO_TAGS_H

#include "source/video/demuxer.h"

/* Refuses a stream whose pixels are not what its tags say. */
dlpc_status dlpc_video_check_colour(const dlpc_demuxer *demuxer, dlpc_error *error);

/* The container's tags, pixel aspect and profile apply wherever the coded stream has none. */
dlpc_status dlpc_video_inherit_tags(const dlpc_demuxer *demuxer, dlpc_range range, AVFrame *frame,
                                    dlpc_error *error);

/* For a frame that has inherited its tags. */
bool dlpc_video_is_limited_rgb(const dlpc_demuxer *demuxer, const AVFrame *frame);

#endif
