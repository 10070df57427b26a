/* Checks that a container's own length fields add up. FFmpeg takes the end of a truncated file for
 * the end of the clip, and skips over damage. */
#ifndef DLPC_SOURCE_FRAMING_H
#define DLPC_SOURCE_FRAMING_H

#include <libavformat/avio.h>

#define DLPC_INTACT INT64_MAX

/* The offset from which the file is damaged or missing, or DLPC_INTACT, which is also the answer
 * for a format that is not checked. `format` is the demuxer's name. Moves the file's position. */
int64_t dlpc_first_damage(AVIOContext *file, const char *format);

#endif
