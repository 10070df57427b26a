/* The table of input formats, and the questions that it answers. */
#ifndef DLPC_SOURCE_INPUT_FORMATS_H
#define DLPC_SOURCE_INPUT_FORMATS_H

#include "source/input.h"

#include <libavcodec/codec_id.h>

/* Opens any one file with the reader that its first bytes call for, whatever its name. */
dlpc_input_opener dlpc_open_by_content;

/* Whether a file in a folder is a frame, by its extension or else by its first bytes. A damaged
 * frame must stop the run rather than be skipped, so the extension alone is enough. */
bool dlpc_is_picture_file(const char *path);

/* Completes a still that FFmpeg decoded. It warns of a format whose header is not checked. */
dlpc_status dlpc_read_still_header(enum AVCodecID codec, const dlpc_input_request *request,
                                   dlpc_decoded *picture, dlpc_error *error);

#endif
