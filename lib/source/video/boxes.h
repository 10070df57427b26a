/* The boxes of MP4, MOV and HEIF files (ISO/IEC 14496-12). */
#ifndef DLPC_SOURCE_VIDEO_BOXES_H
#define DLPC_SOURCE_VIDEO_BOXES_H

#include "source/decoded.h"

#include <libavformat/avio.h>

/* A run of bytes in the file. It is all 0 when a search fails. */
typedef struct dlpc_file_span {
    int64_t at;
    int64_t end;
} dlpc_file_span;

/* The body of the next box of this type, or of any type with NULL. `parent` moves on past the box,
 * and the file's position is the start of the body. */
dlpc_file_span dlpc_next_box(AVIOContext *file, dlpc_file_span *parent, const char *wanted);

/* Reads the body of a clap box, the clean aperture of a picture of this size. It may be empty. */
dlpc_margins dlpc_read_aperture(AVIOContext *file, uint32_t width, uint32_t height);

#endif
