/* What the header of a still says and FFmpeg's decoder leaves out: profiles, ranges, log curves
 * and the meaning of alpha, in BMP, Targa, DPX and JPEG 2000. */
#ifndef DLPC_SOURCE_STILL_HEADER_H
#define DLPC_SOURCE_STILL_HEADER_H

#include "source/input.h"

#include <libavcodec/codec_id.h>

/* Completes a picture that FFmpeg decoded. It warns of a format whose header is not checked. */
dlpc_status dlpc_read_still_header(enum AVCodecID codec, const dlpc_input_request *request,
                                   dlpc_decoded *picture, dlpc_error *error);

#endif
