/* Checks that a container's own length fields add up. FFmpeg takes the end of a truncated file for
 * the end of the clip, and skips over damage. */
#ifndef DLPC_SOURCE_VIDEO_FRAMING_H
#define DLPC_SOURCE_VIDEO_FRAMING_H

#include <libavformat/avio.h>

#define DLPC_INTACT INT64_MAX

/* The offset from which the file is damaged or missing, or DLPC_INTACT, which is also the answer
 * for a format that is not checked. `format` is the demuxer's name. Moves the file's position. */
int64_t dlpc_first_damage(AVIOContext *file, const char *format);

enum {
    DLPC_EBML_INVALID = -1,
    DLPC_EBML_UNKNOWN = -2,
    DLPC_EBML_SEGMENT = 0x08538067, /* identifiers, without their length marker */
    DLPC_EBML_CLUSTER = 0x0F43B675,
};

/* An identifier or a length in a Matroska file (RFC 8794, section 4). */
int64_t dlpc_read_ebml_number(AVIOContext *file);

typedef struct dlpc_ivf_frames {
    int64_t end;             /* the offset after the last frame, by its header */
    double held_until_ticks; /* when the last frame ends if it is empty, and otherwise 0 */
} dlpc_ivf_frames;

dlpc_ivf_frames dlpc_walk_ivf(AVIOContext *file);

#endif
