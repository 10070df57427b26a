/* What the header of a still says and FFmpeg's decoder leaves out: profiles, ranges, log curves
 * and the meaning of alpha, in BMP, Targa, DPX and JPEG 2000. */
#ifndef DLPC_SOURCE_STILL_HEADER_H
#define DLPC_SOURCE_STILL_HEADER_H

#include "source/input.h"

/* The whole of a file, and the picture that FFmpeg made of it. */
typedef struct dlpc_still_file {
    const dlpc_input_request *request;
    const uint8_t *data;
    size_t bytes;
    dlpc_decoded *picture;
} dlpc_still_file;

typedef dlpc_status dlpc_header_reader(const dlpc_still_file *file, dlpc_error *error);

dlpc_header_reader dlpc_read_bmp_header;
dlpc_header_reader dlpc_read_targa_header;
dlpc_header_reader dlpc_read_dpx_header;
dlpc_header_reader dlpc_read_jpeg2000_header;

/* Loads the file, and has `read` complete the picture from it. */
dlpc_status dlpc_apply_header(dlpc_header_reader *read, const dlpc_input_request *request,
                              dlpc_decoded *picture, dlpc_error *error);

#endif
